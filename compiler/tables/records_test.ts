import { assertEquals, assertStringIncludes } from "@std/assert";
import { filesOf } from "../../testing/models.ts";
import { Inputs, recordFacts } from "../mod.ts";

const read = (content) => new Inputs(filesOf({ f: content })).records("f");
const CLEAN = "t [s],acc [g]\n0,0\n0.5,-0.0125\n1,0.002\n";
const utf16 = (text, flip = 0) =>
  new Uint8Array(Uint16Array.from(text, (letter) => letter.charCodeAt(0)).buffer).map((_, i, all) => all[i ^ flip]);

const SAME = {
  "a byte-order mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
  "full-width digits and brackets": CLEAN.replace("[g]\n0", "（g）\n０"),
  "the times last": "acc [g],t [s]\n0,0\n-0.0125,0.5\n0.002,1\n",
  "columns of words": 'station,t [s],acc [g],note\nElc,0,0,\nElc,0.5,-0.0125,"peak, negative"\nElc,1,0.002,ok\n',
  "a column that counts the rows": "# acceleration (g), dt = 0.5 s\n1 0\n2 -0.0125\n3 0.002\n",
  "CR alone": CLEAN.replaceAll("\n", "\r"),
  "UTF-16": utf16(`\ufeff${CLEAN}`),
  "UTF-16 with no mark, big end first": utf16(CLEAN, 1),
  "Windows-1252": Uint8Array.from(`S\xe9isme \x96 Nice\n${CLEAN}`, (letter) => letter.charCodeAt(0)),
  "tabs": CLEAN.replaceAll(",", "\t"),
  "spaces": CLEAN.replaceAll(",", "   "),
  "semicolons and decimal commas": CLEAN.replaceAll(",", ";").replaceAll(".", ","),
  "quotes and decimal commas": CLEAN.replace(/[^,\n]+/g, (field) => `"${field.replace(".", ",")}"`),
  "a title, comments, blank rows and a closing remark":
    "A record, 1940\n\nTIME (SEC),Acc (G)\n# start\n0,0\n,\n0.5,-0.0125 # peak\n\n1,0.002,\nEnd of data\n",
  "a row of units": "time,acc\ns,g\n0,0\n0.5,-0.0125\n1,0.002\n",
  "milliseconds": "time_ms,acc (g)\n0,0\n500,-0.0125\n1000,0.002\n",
  "Fortran, run together": "# acceleration (g)\n0.0D0 0.0D0\n5.0D-1-1.25D-2\n1.0d0 2.0D-3\n",
  "a PEER header":
    "PEER\n12, 1/1/2000\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS=  3, DT= .5000 SEC,\n .0000E+00-.1250E-01\n .2000E-02\n",
  "the first NGA header, in lower case":
    "peer\nx\nacceleration time history in units of g\n3  0.5  npts, dt\n0 -0.0125 0.002 0 0\n",
};

for (const [name, content] of Object.entries(SAME)) {
  Deno.test(`a record reads the same with ${name}`, () => {
    const { columns: _, ...facts } = recordFacts(read(content));
    assertEquals(facts, { samples: 3, step: 0.5, peak: -0.0125, peakTime: 0.5, unit: "g" });
  });
}

Deno.test("one column with decimal commas is one column", () => {
  assertEquals([...read("Time history\n0,0063\n-0,5\n1,25\n").columns[0].values], [0.0063, -0.5, 1.25]);
});

Deno.test("what is cut short, spoilt or ambiguous is refused with its line", () => {
  for (
    const [content, message] of [
      ["x\nNPTS= 5, DT= .01 SEC\n1 2 3\n4\n", "line 4: the header promises 5 samples, but the file ends after 4"],
      ["t,a\n0,1\n1,2\n2", "line 4: this row has 1 value"],
      ["t,a\n0,1\n1,2\n2,3e", "line 4: `3e` is not a number"],
      ["t,a\n0,oops\n1,2\n2,3\n", "line 2: `oops` is not a number"],
      ["t,a,b\n0,1,2\n1,,2\n2,3,4\n", "line 3: a value is missing"],
      ["1.5\n2.5\n#N/A\n", "line 3: `#N/A` is not a number"],
      ["7,5\n3,25\n1,5\n", "line 1: `7,5` may be two numbers"],
      ["0.5\t1,250\n1.5\t2,500\n", "may part thousands"],
      ["ca. 0,1\n1,2\n2,3\n", "line 1: `ca. 0` is not a number"],
      ["t,a\n0,\n1,\n", "there are only times"],
      ["t,a,note\n0,1,ok\n1,oops,ok\n2,3,ok\n3,3,\n", "line 3: `oops` is not a number"],
      ["PK\x03\x04\0\0\0abcdefghijklmnop", "workbook"],
      ["", "no rows of numbers"],
    ]
  ) assertStringIncludes(read(content).message ?? "read", message);
});
