import { describe, expect, test } from "vitest";
import { folderWith, rowkiln } from "../../support/cli.js";
import { refusal, runOn, selectAll } from "../../support/files.js";

/** The rows as lines of their values, which keeps the cases short. */
const shown = ({ rows }) => rows.map((row) => row.map((value) => JSON.stringify(value)).join(" ")).join("\n");

async function expectRead(sql, text, rows, warning, name = "t.csv") {
  const result = await runOn(sql, name, text);
  expect([result.status, shown(result), result.stderr]).toEqual([
    0,
    rows,
    warning && expect.stringContaining(warning),
  ]);
}

describe("an inferred table", () => {
  test.each([
    ["*", "1,a=x;b=y\n2,a=z;b=w\n", '1 "a=x;b=y"\n2 "a=z;b=w"', ""],
    ["*", "1;a=x,b=y\n2;a=z,b=w\n", '1 "a=x,b=y"\n2 "a=z,b=w"', ""],
    ["*", "attrs\na=1,b=2\na=3,b=4\n", '"a=1,b=2"\n"a=3,b=4"', ""],
    ["*", "attrs\na:1|b:2\na:3|b:4\n", '"a:1|b:2"\n"a:3|b:4"', ""],
    ["*", "1,u: a; v: b; w: c\n2,u: d; v: e; w: f\n", '1 "u: a; v: b; w: c"\n2 "u: d; v: e; w: f"', ""],
    ["*", "1,år=1;på=2;så=3\n2,år=4;på=5;så=6\n", '1 "år=1;på=2;så=3"\n2 "år=4;på=5;så=6"', ""],
    ["*", "1|a=1,b=2\n2|a=3,b=4\n", '1 "a=1,b=2"\n2 "a=3,b=4"', ""],
    ["*", "a=1;b=2,c=3\na=4;b=5,c=6\n", '"a=1;b=2" "c=3"\n"a=4;b=5" "c=6"', ""],
    ["*", "a=1,b=2\na=3,b=4\n", '"a=1,b=2"\n"a=3,b=4"', 'each line is one cell, though ","'],
    ["COUNT(*)", "år=1;på=2\når=3;på=4\n", "2", ""],
    ["`k=2`", "k=1,k=2\n5,6\n", "6", ""],
    ["`dc:year`", "dc:title,dc:year\na,b\n", '"b"', ""],
    ["_c1", "2024-01-01T10:00:00+01:00,a\n2024-01-02T10:00:00+01:00,b\n", '"a"\n"b"', ""],
    ["a", "a,b\nw,x\n\ufeffa,c\n", '"w"\n"a"', "t.csv:3 warning[guess]: a byte order mark"],
    ["`1`", ",0,1\n0,5,6\n", "6", ""],
    ["COUNT(*)", "0,1,2\n5,6,7\n", "2", "'csv.header' = 'true'"],
    ["`# of seats`", "# of seats,car\n4,a\n", "4", ""],
    ["_c0", "# a,1\nb,2\n", '"# a"\n"b"', ""],
    ["MAX(d)", "n,d\n1,2024/9/1\n2,2024/10/1\n", '"2024/9/1"', "as DATE, TIME or TIMESTAMP"],
    ["MAX(n)", "n\n9\n10\nnil?\nnil?\nnil?\n", '"nil?"', "so it is text"],
    ["MAX(n)", "n\n+5\n10\n9\n", '"9"', 'such as "+5", so it is text'],
    ["MAX(n)", "n\n007\n10\n9\n", '"9"', 'such as "007", so it is text'],
    ["zip, tel", "zip,tel\n02134,+4912345\n90210,017123456\n", '"02134" "+4912345"\n"90210" "017123456"', ""],
    ["a", "a;b\n1,5;2.5\n", '"1,5"', 'such as "1,5", so it is text'],
    ["v", "v\n0.9\n0.10\n", "0.9\n0.1", "0.10 as 0.1"],
    ["b", "a;b\nx=1;y=2\n", '"y=2"', ""],
    ["tags", "tags\na;b\nc;d\n", '"a;b"\n"c;d"', ""],
    ["*", "a;1,5\nb;2,5\n", '"a" 1.5\n"b" 2.5', 'cut at ";", though ","'],
    ["*", "n,s\n1,,\n2,x,\n", '1 null\n2 "x"', ""],
    ["*", "n,s,\n1,x,\n", '1 "x"', ""],
    ["s", "n, s\n1, x\n", '" x"', "'csv.trim-start'"],
    ["MAX(d)", "n,d\n1,31/01/2024\n", '"31/01/2024"', "as DATE, TIME or TIMESTAMP"],
    ["*", ",s\nx,a\n", '"x" "a"', ""],
    ["n, _c0", '"n"\n"a",1\n"b",2\n', '1 "a"\n2 "b"', "start with its name"],
    ["COUNT(*)", "land,2023,2024\nNO,1,2\n", "1", "is taken for the header"],
    ["COUNT(*)", "ada,Oslo\nbo,Rome\n", "1", "'csv.header' = 'false'"],
    ["COUNT(*)", "ada,36\nbo,40\n", "2", "'csv.header' = 'true'"],
    ["city", "name,city\nada,Oslo\n", '"Oslo"', ""],
    ["a0", "a,a\n1,2\n", "2", ""],
    ["e", "Report,2024,,,\na,b,c,d,e\n1,2,3,4,5\n", "5", "is above the header"],
    ["y", "# x,y\n1,2\n3,4\n", "2\n4", ""],
    ["*", "# by me, today\n1,2\n", "1 2", "1 skipped comment line"],
    ["_c0", "#f00,1\n#0f0,2\n", '"#f00"\n"#0f0"', ""],
    ["*", '\ufeff"k","v"\n"a",1\n\ufeff"k","v"\n"c",2\n', '"a" 1\n"c" 2', "t.csv:3 warning[joined-file]"],
    ["n", 'n,s\n"1,234.5",a\n 20 ,b\n.5,c\n', "1234.5\n20\n0.5", ""],
    ["n", 'n\n"1,234"\n12\n', "1234\n12", "1,234 as 1234"],
    ["n", "n\n-3\n+5\n", "-3\n5", ""],
    ["n", "n\n+4912\n", '"+4912"', ""],
    ["*", "n,land\n1,NA\n-,NO\nNA,SE\n", '1 "NA"\nnull "NO"\nnull "SE"', 'is NULL where it has "-" or "NA"'],
    ["MAX(n)", "n\n9\n10\n<5\n", '"<5"', 'such as "<5", so it is text'],
    ["v", "v\n1.9\n1.10\n", "1.9\n1.1", "1.10 as 1.1"],
    ["v", "v\n1.10\n2.05\n", "1.1\n2.05", ""],
    ["v", "v\n22.04\n22.10\n", "22.04\n22.1", "22.10 as 22.1"],
    ["s", "# n,s\n1,\n2,x\n", 'null\n"x"', ""],
    ["_c0, n", '"n","s"\n"a",1,\n"b",2,"x"\n', '"a" 1\n"b" 2', "start with its name"],
    ["MAX(p)", "n,p\n1,$9.50\n2,$10.25\n3,$7\n", '"$9.50"', "REPLACE the unit"],
    ["MAX(p)", "n,p\n1,9%\n2,10%\n", '"9%"', "REPLACE the unit"],
    ["COUNT(*)", "ada,Oslo\nbo,Rome,\ncy,Lima,\n", "2", "is taken for the header"],
    ["ports", "h;ports\na;22,80\n", "22.8", "22,80 as 22.8"],
    ["h", "h;ports\na;22,80\n", '"a"', ""],
    ["m", "p;m\n1,05;1.234\n", "1234", "1.234 as 1234"],
    ["ip", "p;ip\n1,05;10.0.0.1\n2;10.100.100.100\n", '"10.0.0.1"\n"10.100.100.100"', ""],
    ["COUNT(*)", "Report\nok\ntrue\nfalse\n", "3", '"Report" is taken for the header'],
    ["MAX(t)", 't,p,q\n"9,000.5","1,05","1,05"\n"10,000.5",2,2\n', '"9,000.5"', "so it is text"],
    ["city", "# name,city\nada,Oslo\nbo,Rome\n", '"Oslo"\n"Rome"', ""],
    ["COUNT(*)", "# name,city\nada,Oslo\nbo,Rome\n", "2", '"# name,city" is taken for the header'],
    ["n", "n\r\r\n1\r\r\n\r\r\n2\r\r\n", "1\nnull\n2", ""],
    ["MAX(d)", "n,d\n1,9ms\n2,10ms\n", '"9ms"', "REPLACE the unit"],
    ["MAX(d)", "n,d\n1,9E3\n2,12E3\n", '"9E3"', "TRY_CAST"],
    [
      "MAX(d)",
      "n,d\n1,2024-10-27 02:30:00+02\n2,2024-10-27 02:10:00+01\n",
      '"2024-10-27 02:30:00+02"',
      "TIMESTAMP_LTZ",
    ],
    [
      "MAX(d)",
      "n,d\n1,2024-10-27T02:30:00+02:00\n2,2024-10-27T01:10:00Z\n",
      '"2024-10-27T02:30:00+02:00"',
      "TIMESTAMP_LTZ",
    ],
    ["MAX(d)", "n,d\n1,2024-10-27 02:30:00+02\n2,2024-10-27 02:10:00+02\n", '"2024-10-27 02:30:00+02"', ""],
    ["MAX(d)", "n,d\n1,9:05\n2,10:00\n", '"9:05"', "so it is text"],
    ["MAX(d)", "n,d\n1,2024-9-5\n2,2024-10-1\n", '"2024-9-5"', "so it is text"],
    ["NULLIF(v, 'NA')", "n,v\n1,NA\n2,5\n", 'null\n"5"', "`v` is used as text"],
    ["CASE t.v WHEN '-' THEN 0 ELSE CAST(v AS INT) END", "n,v\n1,-\n2,5\n", "0\n5", "`v` is used as text"],
    ["v = '200'", "n,v\n1,-\n2,200\n", "false\ntrue", "`v` is used as text"],
    ["v <> 'NaN'", "n,v\n1,NaN\n2,1.5\n", "false\ntrue", "`v` is used as text"],
    ["TRIM(v), n", "n, v\n1, 30\n", '"30" 1', "`v` is used as text"],
    ["REPLACE(v, ',', '')", 'n,v\n1,"1,234"\n', '"1234"', "`v` is used as text"],
    ["d = '2024-01-31', YEAR(d)", "n,d\n1,2024-01-31\n2,NA\n", "true 2024\nnull null", "is NULL where"],
    ["SUM(n)", "# n\n1\n2\n", "3", ""],
    ["ip", "n,ip\n1,192.168.100.200\n", '"192.168.100.200"', ""],
    ["ip", "p;ip\n1,05;192.168.100.200\n", '"192.168.100.200"', ""],
    ["MAX(n)", "n\n1.234.567.890\n999\n", "1234567890", "as 1234567890"],
    ["MAX(n)", "n\n10.0.0.1\n9\n10\n", '"9"', "so it is text"],
    ["MAX(n)", "n\n9.0000000000000018\n1.0000000000000001e+20\n", '"9.0000000000000018"', "so it is text"],
    ["MAX(n)", "n\n01.5\n09.5\n99.5\n100.5\n", '"99.5"', 'such as "01.5"'],
    ["MAX(n)", "n\n(5.00)\n(12.00)\n9.00\n", '"9.00"', "REPLACE the unit"],
    ["MAX(n)", "k\tn\na\t1,23,456\nb\t2,00,000\nc\t9\n", '"9"', "REPLACE the unit"],
    ["MAX(d)", "n,d\n1,9/2/24\n2,10/2/24\n", '"9/2/24"', "as DATE, TIME or TIMESTAMP"],
    ["MAX(d)", "n,d\n1,5-Jan-24\n2,10-Feb-24\n", '"5-Jan-24"', "as DATE, TIME or TIMESTAMP"],
    ["COUNT(*)", "1,<5\n2,9\n3,<5\n4,7\n", "4", ""],
    ["COUNT(*)", "ada,<5\nbo,9\ncy,<5\ndee,7\n", "3", "is taken for the header"],
    ["COUNT(*)", ",Oslo\nada,Rome\n,Lima\n", "2", "is taken for the header"],
    ["v", "n,v\n1,1.2.20\n", '"1.2.20"', ""],
    ["n", "k\tn\na\t-1,234\nb\t12,500\n", "-1234\n12500", "-1,234 as -1234"],
    ["n", "k;n\na;-1.234\n", "-1.234", "'csv.decimal-separator'"],
    ["n", "k,n\na,-1.234\nb,2.500\n", "-1.234\n2.5", ""],
  ])("gives %s of %j", (select, text, rows, warning) =>
    expectRead(`SELECT ${select} FROM t`, text, rows, warning),
  );

  test("is a log where its first line's words recur", () =>
    expectRead("SELECT COUNT(*) FROM t", "INFO|api|up\nWARN|db|slow\nINFO|api|down\n", "3", "", "t.txt"));

  test.each([
    ["Hello, world\nGoodbye, moon\n", '"Hello, world"\n"Goodbye, moon"'],
    ["a,b,\n1,2,\n", "1 2"],
    ["a,b\n1,2,\n", "1 2"],
  ])("tells a table from a log by its text, in %j", (text, rows) =>
    expectRead("SELECT * FROM t", text, rows, "", "t.txt"),
  );

  test("reports a word among the numbers of a nested field", () =>
    expectRead(
      "SELECT MAX(a.b) FROM t",
      '{"a":{"b":9}}\n{"a":{"b":10}}\n{"a":{"b":"-"}}\n',
      '"9"',
      "`a`.`b` has values",
      "t.jsonl",
    ));

  test("reports a word among the numbers of an array", () =>
    expectRead("SELECT ARRAY_MAX(a) FROM t", '{"a":[9,10,"-"]}\n', '"9"', "`a` has values", "t.jsonl"));

  test.each([
    ["'csv.field-delimiter' = ';'", "1.234", "'csv.decimal-separator'"],
    ["'csv.decimal-separator' = '.'", "1.234", ""],
    ["'csv.decimal-separator' = ','", "1234", ""],
  ])("doubts a decimal mark unless it is named: %s", (option, rows, warning) =>
    expectRead(`CREATE TABLE t WITH (${option}); SELECT n FROM t`, "k;n\na;1.234\n", rows, warning),
  );

  test.each([
    ["url=/a?x=1&y=2&z=3 n=1", '"/a?x=1&y=2&z=3" 1'],
    ['url="/a?x=1&y=2&z=3" n=1', '"/a?x=1&y=2&z=3" 1'],
    ["n=1 url=a=1;b=2;c=3", '"a=1;b=2;c=3" 1'],
    ["n=1;url=a=1,b=2,c=3", '"a=1,b=2,c=3" 1'],
    ['n=1;url="got x=1 y=2 z=3"', '"got x=1 y=2 z=3" 1'],
    ["url=/a?x=1;n=1", '"/a?x=1" 1'],
  ])("doesn't cut a log between the pairs inside a value: %s", (line, rows) =>
    expectRead("SELECT url, n FROM t", `${line}\n`, rows, "", "t.log"),
  );

  test("reports a log's value that may be several pairs", () =>
    expectRead("SELECT a FROM t", "a=1;m=set x=1 y=2\n", '"1;m=set"', "may be several pairs", "t.log"));

  test("keeps the options that it is declared with", () =>
    expectRead("CREATE TABLE t WITH ('csv.header' = 'false'); SELECT * FROM t", "a,b\n", '"a" "b"', ""));

  test.each([
    [
      "cs_uri",
      "u.log",
      "#Software: IIS\n#Fields: s cs_uri\n1 /a\n#Date: x\n#Fields: s cs_uri\n2 /b\n",
      '"/a"\n"/b"',
    ],
    ["CHROM, QUAL", "t.vcf", '##a=<b,"c>\n#CHROM\tQUAL\nX\t.\nY\t5\n', '"X" null\n"Y" 5'],
    ["`type`, `end`", "t.gff", "##gff-version 3\nc\ts\tgene\t1\t9\t.\t+\t.\tID=a\n###\n", '"gene" 9'],
  ])("takes the names %s from the comments of %s", (select, name, text, rows) =>
    expectRead(`SELECT ${select} FROM t`, text, rows, "warning[comment]", name),
  );

  test("may have thousands of comments above it", () =>
    expectRead(
      "SELECT POS FROM t",
      `${`##contig=<${"x".repeat(90)}>\n`.repeat(4000)}#CHROM\tPOS\n1\t5\n`,
      "5",
      "4000 skipped",
      "t.vcf",
    ));

  test("maps each file by its own header, and names the columns that the first lacks", async () => {
    const path = folderWith({ "1.csv": ",a,b\n0,x,1\n", "2.csv": ",b,c,a\n1,2,?,y\n" });
    expect(await rowkiln(["run", "-e", `SELECT * FROM '${path()}'`, "--format", "csv"])).toEqual({
      ...refusal("has the column `c`", 0),
      stdout: "_c0,a,b\n0,x,1\n1,y,2\n",
    });
  });
});

describe("a declared table", () => {
  const PAIR = "n INT, s STRING";
  test.each([
    ["n INT, a STRING", "", "1,A\n2,C\n", '1 "A"\n2 "C"', ""],
    ["u STRING, r STRING", "", "ada,u\n", '"ada" "u"', "names only one column"],
    ["land STRING, n INT", "", "land,2024\n", '"land" 2024', "names only one column"],
    ["s STRING, n INT", "", "# of seats,4\n", '"# of seats" 4', ""],
    ["a STRING, b STRING", "", "id,city\n1,Oslo\n", '"id" "city"\n"1" "Oslo"', "t.csv:2 warning[guess]"],
    ["a STRING, b STRING", "", "who,attrs\nada,k=v\n", '"who" "attrs"\n"ada" "k=v"', "has words where"],
    ["a STRING, b STRING", "", "ada,\nbo,1\n", '"ada" null\n"bo" "1"', ""],
    ["a STRING, b DOUBLE", "", "ada;1,5\n", '"ada;1" 5', "commas that may be decimal"],
    ["a STRING, b STRING", "'csv.header' = 'false'", "1,5\tada\n", '"1" "5\\tada"', "may be decimal"],
    ["a STRING, b DOUBLE", "'csv.field-delimiter' = ','", "ada;1,5\n", '"ada;1" 5', ""],
    [PAIR, "", "1,a;b\n", '1 "a;b"', ""],
    ["a STRING", "", "A\nB\n", '"B"', "is taken for the header"],
    [PAIR, "", "1,a,\r\n2,,\r\n", '1 "a"\n2 null', ""],
    [PAIR, "", '"s","n"\n"r1","a",1\n', '1 "a"', "start with its name"],
    [
      "s STRING, t STRING",
      "",
      "# of it,x\na,y\n# b,z\n",
      '"# of it" "x"\n"a" "y"\n"# b" "z"',
      "is read as a row",
    ],
    ["s STRING", "", "# Title\na\n#b\n", '"# Title"\n"a"\n"#b"', "is read as a row"],
    ["s STRING, t STRING", "", "# by me, today\ns,t\na,b\n", '"a" "b"', "1 skipped comment line"],
    ["s STRING, t STRING", "'csv.allow-comments' = 'false'", "# a,x\nb,y\n", '"# a" "x"\n"b" "y"', ""],
    [
      "s STRING, t STRING",
      "'csv.allow-comments' = 'false', 'csv.header' = 'false'",
      "# a,x\nb,1\n",
      '"# a" "x"\n"b" "1"',
      "",
    ],
    [PAIR, "", "## x\n# y, z\n#s,n\na,1\n# end\n", '1 "a"', "2 skipped comment lines"],
    [PAIR, "'csv.extra-cells' = 'ignore'", "1,a,x,y\n2,b\n", '1 "a"\n2 "b"', ""],
    [PAIR, "'csv.missing-values' = '-, ?'", "-,-\n?,?\n", 'null "-"\nnull "?"', ""],
    [PAIR, "'csv.field-delimiter' = '||'", 's||n\n"a||b"||1\nx|y||2\n', '1 "a||b"\n2 "x|y"', ""],
    [PAIR, "'csv.field-delimiter' = '¦'", "1¦¢\n", '1 "¢"', ""],
    [PAIR, "", 'n,s\n1,"a\n2,b\n3,c"\n', '1 "a\\n2,b\\n3,c"', "t.csv:2 warning[stray-quote]"],
    [PAIR, "", '1,"a\n2,b\n3\n4,c"\n', '1 "a\\n2,b\\n3\\n4,c"', "warning[stray-quote]"],
    [
      PAIR,
      "'csv.field-delimiter' = '||'",
      '1||"a\n2||b\n3||c"\n',
      '1 "a\\n2||b\\n3||c"',
      "warning[stray-quote]",
    ],
    [PAIR, "'csv.field-delimiter' = '||'", "1||a\n||\n", '1 "a"', "warning[empty-row]"],
    [PAIR, "", '1,"Main St\nOslo, Norway"\n', '1 "Main St\\nOslo, Norway"', ""],
  ])("(%s) WITH (%s) reads %j", (columns, options, text, rows, warning) =>
    expectRead(selectAll(columns, options), text, rows, warning),
  );

  test.each(["\n", "\r\n"])("reports a late header in another order, with lines that end in %j", (end) =>
    expectRead(
      "CREATE TABLE t (s STRING, t STRING); SELECT COUNT(*) FROM t",
      `s,t\n${"r,u\n".repeat(300)}t,s\na,b\n`.replaceAll("\n", end),
      "302",
      "t.csv:302 warning[repeated-header]: another header",
    ),
  );

  test.each([
    ["s,t\na,b,\nc,d,e\n", "t.csv:3 error[bad-row]: this row has a cell too many"],
    ["s,t\na,b\nc,d,\n", "expected 2 cells, found 3"],
    ["s,t\na,b\n\ufefft,s\nc,d\n", "another header starts here"],
    ["#Fields: s t\na b\n#Fields: t s\nc d\n", "another header starts here"],
  ])("refuses %j", async (text, reason) => {
    expect(await runOn(selectAll("s STRING, t STRING"), "t.csv", text)).toMatchObject(refusal(reason));
  });

  test.each(["m", "p, m"])(
    "takes its decimal mark from every column of numbers, for SELECT %s",
    async (select) => {
      const read = (type, text) =>
        runOn(`CREATE TABLE t (p DOUBLE, m ${type}); SELECT ${select} FROM t`, "t.csv", text);
      expect(await read("DOUBLE", "p;m\n1,5;1.234\n")).toMatchObject(refusal("csv.decimal-separator"));
      expect((await read("INT", "m;p\n1.234;1,5\n")).rows[0].at(-1)).toBe(1234);
      expect((await read("DOUBLE", "p;m\n1;1.234\n1,5;2\n")).stderr).toContain("csv.decimal-separator");
    },
  );

  test("takes its decimal mark from a late row too", async () => {
    const { rows } = await runOn(
      selectAll("p DOUBLE"),
      "t.csv",
      `x;p\n${"a;1\n".repeat(200)}a;1,5\na;1,250\n`,
    );
    expect(rows.slice(-2)).toEqual([[1.5], [1.25]]);
  });

  test("reads decimal commas after a 1.234 that the query doesn't read", () =>
    expectRead(
      "CREATE TABLE t (p DOUBLE, m DOUBLE); SELECT p FROM t",
      "p;m\n1;1.234\n1,5;2\n",
      "1\n1.5",
      "",
    ));

  test("reads back what it writes with a delimiter of several characters", async () => {
    const path = folderWith()("t.csv");
    const sql = `CREATE TABLE t (s STRING, n INT) WITH ('connector' = 'filesystem', 'path' = '${path}', 'csv.field-delimiter' = '→|');
      INSERT INTO t VALUES ('a→', 1); INSERT INTO t VALUES ('→|', 2); SELECT * FROM t`;
    expect((await rowkiln(["run", "-e", sql, "--format", "csv"])).stdout).toBe("s,n\na→,1\n→|,2\n");
  });
});

test.each(["", "CREATE TABLE t (a DOUBLE, b ARRAY<DOUBLE>, c STRING);"])(
  "JSON may have Python's NaN: %s",
  (ddl) =>
    expectRead(
      `${ddl} SELECT CAST(a AS STRING), CAST(b AS STRING), c FROM t`,
      '{"a": NaN, "b": [Infinity, -Infinity], "c": "NaN"}\n\ufeff{"a": 1}\n',
      '"NaN" "[Infinity, -Infinity]" "NaN"\n"1.0" null null',
      "",
      "t.jsonl",
    ),
);

test.each([[[]], [["--no-optimize"]]])("so may the JSON in a log %j", async (flags) => {
  const text = '{"n": 1, "a": NaN, "s": "NaN"}\nNaN in step 1\n{"n": 2, "a": -Infinity}\n';
  const { rows } = await runOn("SELECT n, CAST(a + 1 AS STRING), s FROM t", "t.log", text, flags);
  expect(rows).toEqual([
    [1, "NaN", "NaN"],
    [null, null, null],
    [2, "-Infinity", null],
  ]);
});

test.each(["\ufeff", "\0\0"])(
  "a line of a log that starts with %j is reported, even if it is filtered out",
  (start) =>
    expectRead(
      "SELECT COUNT(*) FROM t WHERE KEYVALUE(line, ';', '=', 'a') = 'x'",
      `a=x\n${start}a=y\na=z\n\uff41=x\n`,
      "1",
      "t.log:2 warning[odd-start]",
      "t.log",
    ),
);

test("a column of plain numbers stays one, though Spark lets a query use it as text", async () => {
  const sql = "SELECT n, v FROM t WHERE n LIKE '1%' AND v <> '2'";
  const { rows, stderr } = await runOn(sql, "t.csv", "n;v\n10;1,05\n2;3\n", ["--dialect", "spark"]);
  expect([rows, stderr]).toEqual([[[10, 1.05]], ""]);
});

test("a log that was given CRLF twice is reported", () =>
  expectRead(
    "SELECT line FROM t",
    "a=x\r\r\na=y\r\r\n",
    '"a=x\\r"\n"a=y\\r"',
    "t.log:1 warning[odd-end]",
    "t.log",
  ));

test("a log's bytes that aren't UTF-8 are replaced and counted", () =>
  expectRead(
    "SELECT line FROM t",
    Buffer.from("a\xff\rb\rc\xe2\x82", "latin1"),
    '"a\ufffd"\n"b"\n"c\ufffd"',
    "t.log:3 warning[invalid-bytes]",
    "t.log",
  ));

test.each([[[]], [["--no-optimize"]]])("PARSE_KV reads the escapes of Go and JSON %j", async (flags) => {
  const line = String.raw`a="\u001b\x1b\xc3\xa9\xff\a\b\f\v\/\U0001F600\ud83d\ude00\ud83d \q\u12\\n"`;
  const value = "\x1b\x1bé\ufffd\x07\b\f\v/😀😀\ufffd \\q\\u12\\n";
  const sql = `SELECT PARSE_KV(line)['a'], PARSE_KV('${line}')['a'] FROM t`;
  expect((await runOn(sql, "t.log", line, flags)).rows).toEqual([[value, value]]);
  const filter = "SELECT COUNT(*) FROM t WHERE PARSE_KV(line)['a'] = '<html>'";
  expect((await runOn(filter, "t.log", 'a="\\u003chtml\\u003e"\nb=1\nc=2\n', flags)).rows).toEqual([[1]]);
});
