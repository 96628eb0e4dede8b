const UTF8_DECODER = new TextDecoder("utf-8", { ignoreBOM: true });
export const UTF8_ENCODER = new TextEncoder();

export function toUtf8(text: string): Uint8Array {
  return UTF8_ENCODER.encode(text);
}

export function fromUtf8(bytes: Uint8Array): string {
  return UTF8_DECODER.decode(bytes);
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function parseBase64(text: string): Uint8Array | null {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return null;
  }
}
