// AES as Spark's functions lay it out. The platforms' own ciphers are either asynchronous or Node's alone.

type AesMode = "ECB" | "CBC" | "GCM";

/** Multiplies in AES's field of 256 elements. */
function fieldProduct(a: number, b: number): number {
  let product = 0;
  for (; b > 0; b >>= 1, a = (a << 1) ^ (a & 0x80 ? 0x11b : 0)) if (b & 1) product ^= a;
  return product;
}

function aesBoxes(): [forward: Uint8Array, inverse: Uint8Array] {
  const [forward, inverse] = [new Uint8Array(256).fill(0x63), new Uint8Array(256)];
  // 3 generates the field, and 0xf6 is its reciprocal.
  for (let i = 0, power = 1, reciprocal = 1; i < 255; i++) {
    const spread = [0, 1, 2, 3, 4].reduce((bits, shift) => bits ^ (reciprocal << shift), 0);
    forward[power] = spread ^ (spread >> 8) ^ 0x63;
    inverse[forward[power]!] = power;
    [power, reciprocal] = [fieldProduct(power, 3), fieldProduct(reciprocal, 0xf6)];
  }
  return [forward, inverse];
}

const AES_BOXES = aesBoxes();

function xorBytes(bytes: Uint8Array, mask: Uint8Array): Uint8Array {
  return bytes.map((byte, i) => byte ^ mask[i]!);
}

function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  return Uint8Array.from(parts.flatMap((part) => [...part]));
}

function aesBlocks(bytes: Uint8Array): Uint8Array[] {
  return Array.from({ length: Math.ceil(bytes.length / 16) }, (_, i) => bytes.subarray(16 * i, 16 * i + 16));
}

function aesRoundKeys(key: Uint8Array): Uint8Array[] {
  const bytes = new Uint8Array(4 * key.length + 112);
  bytes.set(key);
  for (let at = key.length, constant = 1; at < bytes.length; at += 4) {
    let word = bytes.slice(at - 4, at);
    if (at % key.length === 0) {
      word = word.map((_, i) => AES_BOXES[0][word[(i + 1) % 4]!]! ^ (i === 0 ? constant : 0));
      constant = fieldProduct(constant, 2);
    } else if (key.length === 32 && at % 32 === 16) word = word.map((byte) => AES_BOXES[0][byte]!);
    bytes.set(xorBytes(word, bytes.subarray(at - key.length)), at);
  }
  return aesBlocks(bytes);
}

/** Gives a function that enciphers or deciphers one block. */
function aesCipher(key: Uint8Array, deciphers: boolean): (block: Uint8Array) => Uint8Array {
  const [first, ...keys] = deciphers ? aesRoundKeys(key).reverse() : aesRoundKeys(key);
  const box = AES_BOXES[Number(deciphers)]!;
  const factors = deciphers ? [14, 11, 13, 9] : [2, 3, 1, 1];
  const mixColumns = (state: Uint8Array): Uint8Array =>
    state.map((_, i) =>
      factors.reduce((sum, factor, j) => sum ^ fieldProduct(state[(i & 12) + ((i + j) & 3)]!, factor), 0),
    );
  return (block) =>
    keys.reduce(
      (state, roundKey, round) => {
        const shifted = state.map((_, i) => box[state[(i * (deciphers ? 13 : 5)) % 16]!]!);
        if (round === keys.length - 1) return xorBytes(shifted, roundKey);
        return deciphers ? mixColumns(xorBytes(shifted, roundKey)) : xorBytes(mixColumns(shifted), roundKey);
      },
      xorBytes(block, first!),
    );
}

function blockAsNumber(block: Uint8Array): bigint {
  return block.reduce((sum, byte, i) => sum | (BigInt(byte) << BigInt(120 - 8 * i)), 0n);
}

function numberAsBlock(value: bigint): Uint8Array {
  return Uint8Array.from({ length: 16 }, (_, i) => Number(BigInt.asUintN(8, value >> BigInt(120 - 8 * i))));
}

/** GCM's stream, which both enciphers and deciphers, and its tag for some ciphertext. */
function galoisCounter(
  key: Uint8Array,
  iv: Uint8Array,
  extra: Uint8Array,
): { apply(data: Uint8Array): Uint8Array; tagOf(sealed: Uint8Array): Uint8Array } {
  const encipher = aesCipher(key, false);
  const pad = (count: number): Uint8Array => encipher(numberAsBlock(blockAsNumber(iv) + BigInt(count)));
  const hashKey = blockAsNumber(encipher(new Uint8Array(16)));
  function absorb(hash: bigint, block: bigint): bigint {
    let product = 0n;
    for (let bit = 127n, power = hashKey; bit >= 0n; bit--) {
      product ^= (((hash ^ block) >> bit) & 1n) * power;
      power = (power >> 1n) ^ ((power & 1n) * (0xe1n << 120n));
    }
    return product;
  }
  return {
    apply: (data) => joinBytes(aesBlocks(data).map((block, i) => xorBytes(block, pad(i + 2)))),
    tagOf(sealed) {
      const lengths = (BigInt(8 * extra.length) << 64n) + BigInt(8 * sealed.length);
      const blocks = [...aesBlocks(extra), ...aesBlocks(sealed)].map(blockAsNumber);
      return xorBytes(numberAsBlock([...blocks, lengths].reduce(absorb, 0n)), pad(1));
    },
  };
}

const AES_IV_LENGTHS = { ECB: 0, CBC: 16, GCM: 12 };

function suitsAes(key: Uint8Array, mode: AesMode, extra: Uint8Array): boolean {
  return [16, 24, 32].includes(key.length) && (mode === "GCM" || extra.length === 0);
}

/** The IV, which is random if `given` is empty, and then the ciphertext. Null if an argument has the wrong length. */
export function aesEncrypt(
  data: Uint8Array,
  key: Uint8Array,
  mode: AesMode,
  extra: Uint8Array,
  given: Uint8Array,
): Uint8Array | null {
  const iv = given.length > 0 ? given : crypto.getRandomValues(new Uint8Array(AES_IV_LENGTHS[mode]));
  if (!suitsAes(key, mode, extra) || iv.length !== AES_IV_LENGTHS[mode]) return null;
  if (mode === "GCM") {
    const counter = galoisCounter(key, iv, extra);
    const sealed = counter.apply(data);
    return joinBytes([iv, sealed, counter.tagOf(sealed)]);
  }
  const encipher = aesCipher(key, false);
  const padding = 16 - (data.length % 16);
  const sealed = [iv];
  for (const block of aesBlocks(joinBytes([data, new Uint8Array(padding).fill(padding)])))
    sealed.push(encipher(mode === "CBC" ? xorBytes(block, sealed.at(-1)!) : block));
  return joinBytes(sealed);
}

/** Null if the key doesn't fit the data. */
export function aesDecrypt(
  data: Uint8Array,
  key: Uint8Array,
  mode: AesMode,
  extra: Uint8Array,
): Uint8Array | null {
  const [iv, sealed] = [data.subarray(0, AES_IV_LENGTHS[mode]), data.subarray(AES_IV_LENGTHS[mode])];
  if (!suitsAes(key, mode, extra) || iv.length < AES_IV_LENGTHS[mode]) return null;
  if (mode === "GCM") {
    const counter = galoisCounter(key, iv, extra);
    const [text, tag] = [sealed.subarray(0, -16), sealed.subarray(-16)];
    const fault = xorBytes(tag, counter.tagOf(text)).reduce((bits, byte) => bits | byte, 0);
    return tag.length === 16 && fault === 0 ? counter.apply(text) : null;
  }
  if (sealed.length % 16 !== 0) return null;
  if (sealed.length === 0) return sealed;
  const blocks = joinBytes(aesBlocks(sealed).map(aesCipher(key, true)));
  const padded = mode === "CBC" ? xorBytes(blocks, data) : blocks;
  const padding = padded.at(-1)!;
  const isPadded =
    padding >= 1 && padding <= 16 && padded.subarray(-padding).every((byte) => byte === padding);
  return isPadded ? padded.slice(0, -padding) : null;
}
