// Generates a value together with one of the many ways that RON can write it.
import fc from "fast-check";

export interface Printed {
  /** A DataNode without places. */
  node: any;
  text: string;
}

const gap = fc.constantFrom("", "", " ", "\t", "\n", "\r\n", "\r", "\u2028", '// ") */\n', "/* /* ( */ ' */");
const oneOf = fc.constantFrom;
const number = (value: number, text: string): Printed => ({ node: { kind: "number", value }, text });
const string = (value: string, text: string): Printed => ({ node: { kind: "string", value }, text });

const integer = fc
  .tuple(fc.maxSafeNat(), oneOf("", "+", "-"), oneOf(2, 8, 10, 16), oneOf("", "i64", "i128"), fc.boolean())
  .map(([size, sign, radix, suffix, grouped]) => {
    const prefix = { 2: "0b", 8: "0o", 10: "", 16: "0x" }[radix];
    const digits = grouped ? size.toString(radix).toUpperCase().replace(/.../g, "$&_") : size.toString(radix);
    return number(sign === "-" ? -size : size, sign + prefix + digits + suffix);
  });

const floatForms = oneOf<((size: number) => string)[]>(
  (size) => String(size),
  (size) => size.toExponential().toUpperCase(),
  (size) => String(size).replace(/^0\./, "."),
  (size) => String(size).replace(/^\d+(?=e|$)/, "$&."),
  (size) => String(size).replace(/\d/g, "$&_"),
);

const float = fc.tuple(fc.double(), floatForms, oneOf("", "f64")).map(([value, form, suffix]) => {
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const size = Number.isFinite(value) ? form(Math.abs(value)) : Number.isNaN(value) ? "NaN" : "inf";
  return number(value, sign + size + suffix);
});

const SHORT: Record<string, string> = {
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\0": "0",
  '"': '"',
  "'": "'",
  "\\": "\\",
};
const character = fc.oneof(
  oneOf(..."\"'\\\n\r\t\0#/*,:) “é🔥"),
  fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
  oneOf(..."abrxu019"),
);

const spelled = fc.tuple(character, oneOf("plain", "short", "unicode", "bytes")).map(([value, form]) => {
  if (form === "unicode") return string(value, `\\u{${value.codePointAt(0)!.toString(16)}}`);
  if (form === "bytes") return string(value, Buffer.from(value).toString("hex").replace(/../g, "\\x$&"));
  const escaped = value in SHORT && (form === "short" || "\"'\\\r".includes(value));
  return string(value, escaped ? `\\${SHORT[value]}` : value);
});

const quoted = fc
  .tuple(fc.array(spelled), oneOf("", "b"), oneOf("\n", "\r\n"))
  .map(([parts, prefix, ending]) => {
    const text = parts.map((part) => part.text.replace("\n", ending)).join("");
    return string(parts.map((part) => part.node.value).join(""), `${prefix}"${text}"`);
  });

const raw = fc.tuple(fc.array(character), oneOf("r", "br"), fc.nat(2)).map(([characters, prefix, least]) => {
  const value = characters.join("").replaceAll("\r", "");
  let hashes = "#".repeat(least);
  while (value.includes(`"${hashes}`)) hashes += "#";
  return string(value, `${prefix}${hashes}"${value}"${hashes}`);
});

const name = fc
  .oneof(
    oneOf("fire", "Burn", "_x1", "r", "b", "br", "info", "NaNa", "Something", "truer", "e5", "größe", "火"),
    oneOf("r#true", "r#None", "r#Some", "r#inf", "r#a.b+c-d", "r#2d"),
  )
  .map((text): Printed => ({ node: { kind: "name", value: text.replace("r#", "") }, text }));

const padded = (inner: fc.Arbitrary<Printed>) =>
  fc.tuple(gap, inner, gap).map(([before, { node, text }, after]) => ({ node, text: before + text + after }));

const entry = (keys: fc.Arbitrary<Printed>, values: fc.Arbitrary<Printed>) =>
  fc.tuple(padded(keys), values).map(([key, value]) => ({
    node: { key: key.node, value: value.node },
    text: `${key.text}:${value.text}`,
  }));

function bracketed(brackets: string, item: fc.Arbitrary<Printed>, shape: object, minLength = 0) {
  const field = "map" in shape ? "entries" : "items";
  return fc
    .tuple(fc.array(item, { minLength, maxLength: 4 }), fc.boolean(), gap)
    .map(([items, comma, end]) => ({
      node: { ...shape, [field]: items.map(({ node }) => node) },
      text: `${brackets[0]}${items.map(({ text }) => text).join(",")}${comma && items.length ? "," : ""}${end}${brackets[1]}`,
    }));
}

const scalar = fc.oneof(
  integer,
  float,
  quoted,
  raw,
  name,
  spelled.map(({ node, text }) => ({ node, text: `'${text}'` })),
  fc.boolean().map((value) => ({ node: { kind: "boolean", value }, text: String(value) })),
  fc.constant({ node: { kind: "none" }, text: "None" }),
);

function value(depth: number): fc.Arbitrary<Printed> {
  if (depth === 0) return padded(scalar);
  const inner = value(depth - 1);
  const parenthesized = fc.oneof(
    bracketed("()", inner, { kind: "list", tuple: true }),
    bracketed("()", entry(name, inner), { kind: "record", map: false }, 1),
  );
  return padded(
    fc.oneof(
      scalar,
      parenthesized,
      bracketed("[]", inner, { kind: "list", tuple: false }),
      bracketed("{}", entry(inner, inner), { kind: "record", map: true }),
      fc.tuple(gap, inner).map(([space, { node, text }]) => ({ node, text: `Some${space}(${text})` })),
      fc.tuple(padded(name), parenthesized).map(([head, { node, text }]) => ({
        node: { ...node, name: head.node.value },
        text: head.text + text,
      })),
    ),
  );
}

export const printedRon: fc.Arbitrary<Printed> = fc
  .tuple(oneOf("", "", "#![enable(implicit_some)]", '# ! [ type = "Spell" ]\n'), value(3))
  .map(([header, { node, text }]) => ({ node, text: header + text }));
