import fc from "fast-check";

export const NUMBERS =
  `0 -0 7 -12 127 128 1999999999 2147483647 2147483648 -2147483649 123456789012345 9007199254740993
  999999999999999999 9223372036854775808 123456789012345678901234567890123 0.0 -0.0 0.00 -0.00 1.0 12.50 -0.5 0.01 -0.01 0.001
  0.0009 0.0000001 1.234 9999999.5 10000000.5 1.23456789012345 0.1234567890123456789 1e2 1E-6 -1.5e+3 1e6 1e999`.split(
    /\s+/,
  );

export const STRINGS =
  String.raw`"" "x" "12" "true" "null" "é€😀" "2024-02-29" "2024-02-29T10:00:00" "NaN" "{\"a\":1}" "[1]"
  "\"\\\/\b\f\n\r\t" "\u00e9\u20ac\uD83D\ude00\u0001" "a_text_of_more_than_thirty_two_bytes,_with_a_\"quote\"_in_it"`.split(
    /\s+/,
  );

const KEYS = ["a", "b", "c", "é", "a_key_of_just_16", "a_key_of_just_16_and_more"].map((key) => `"${key}"`);
const FAULTS = String.raw`' " \ , : { } [ ] 0 . e - \x \u12 tru nulll`
  .split(" ")
  .concat("", " ", "\t", "\x01");

/** The text of an object or an array from the texts of its items, mostly compact. */
export function bracketed(brackets, items) {
  return fc
    .tuple(items, fc.constantFrom("", "", "", " ", " \t"))
    .map(([all, gap]) => `${brackets[0]}${gap}${all.join(`${gap},${gap}`)}${gap}${brackets[1]}`);
}

export function member(key, value) {
  return fc.tuple(key, fc.constantFrom(":", ":", ":", ": ", " :"), value).map((parts) => parts.join(""));
}

export const { anyValue, anyObject, anyArray } = fc.letrec((tie) => {
  const key = fc.oneof(
    { arbitrary: fc.constantFrom(...KEYS), weight: 30 },
    fc.constantFrom('"\\u0061"', '""'),
  );
  const members = member(key, tie("anyValue"));
  return {
    anyValue: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...NUMBERS, ...STRINGS, ...STRINGS, "true", "false", "null", "null", "null"),
      tie("anyObject"),
      tie("anyArray"),
    ),
    anyObject: bracketed(
      "{}",
      fc.oneof(
        {
          arbitrary: fc.uniqueArray(members, { maxLength: 5, selector: (text) => text.split('"')[1] }),
          weight: 8,
        },
        fc.array(members, { maxLength: 4 }),
      ),
    ),
    anyArray: bracketed("[]", fc.array(tie("anyValue"), { maxLength: 3 })),
  };
});

/** Some of the texts have a character replaced, added or dropped, or are cut short. */
export function sometimesBroken(texts) {
  const broken = fc.tuple(texts, fc.nat(), fc.constantFrom(0, 1, 1, 999), fc.constantFrom(...FAULTS));
  return fc.oneof(
    { arbitrary: texts, weight: 3 },
    broken
      .map(([text, at, count, fault]) =>
        [...text].toSpliced(at % ([...text].length + 1), count, fault).join(""),
      )
      // Half of an escaped surrogate pair has no UTF-8.
      .filter((text) => !/\\ud[89a-f]/i.test(text.replaceAll("\\uD83D\\ude00", ""))),
  );
}
