const UTF8_DECODER = new TextDecoder("utf-8", { ignoreBOM: true });
export const UTF8_ENCODER = new TextEncoder();

export function toUtf8(text: string): Uint8Array {
  // V8 keeps so short an array on its heap, which costs a fraction of what the encoder's buffer does.
  if (text.length > 64 || /[^ -~]/.test(text)) return UTF8_ENCODER.encode(text);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function fromUtf8(bytes: Uint8Array): string {
  return UTF8_DECODER.decode(bytes);
}

export function toBase64(bytes: Uint8Array): string {
  const digit = (bits: number): number =>
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/".charCodeAt(bits & 63);
  let text = "";
  for (let at = 0, left = bytes.length; left > 0; at += 3, left -= 3) {
    const bits = (bytes[at]! << 16) | (left > 1 ? bytes[at + 1]! << 8 : 0) | (left > 2 ? bytes[at + 2]! : 0);
    text += String.fromCharCode(
      digit(bits >> 18),
      digit(bits >> 12),
      left > 1 ? digit(bits >> 6) : 0x3d,
      left > 2 ? digit(bits) : 0x3d,
    );
  }
  return text;
}

export function parseBase64(text: string): Uint8Array | null {
  try {
    const characters = atob(text);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return bytes;
  } catch {
    return null;
  }
}
