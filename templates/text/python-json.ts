import { parseJsonDocument, type JsonDocument } from "./json-document.js";

/** A document with Python's bare `NaN` or `Infinity`, each read as the JSON that `spell` gives. Null for any other text. */
export function parseWithNaN(text: string, spell = (name: string): string => `"${name}"`): JsonDocument {
  if (!/NaN|Infinity/.test(text)) return null;
  const standard = text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g, (found) =>
    found.startsWith('"') ? found : spell(found),
  );
  return parseJsonDocument(standard, false);
}
