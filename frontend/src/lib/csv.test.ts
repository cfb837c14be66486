import { expect, test } from "vitest";

import { toCsv } from "./csv";

test("text that looks like a formula stays text, and negative numbers stay numbers", () => {
  expect(toCsv([["=SUM(A1)", " @x", "-north", -2.5]])).toBe("\uFEFF'=SUM(A1),' @x,'-north,-2.5\r\n");
});

test("commas, quotes and line breaks are quoted", () => {
  expect(toCsv([['Elm, "upper"', "a\nb", null]])).toBe('\uFEFF"Elm, ""upper""","a\nb",\r\n');
});

test("no formula starts where a spreadsheet may split the text", () => {
  expect(toCsv([["a;=1", "b\n+1", '"=1']])).toBe(`\uFEFF"a;'=1","b\n'+1","'""=1"\r\n`);
});
