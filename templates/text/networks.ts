/** An IP address in groups of 16 bits, two or eight of them, and how many bits the addresses of its network share. */
interface Network {
  readonly groups: readonly number[];
  readonly bits: number;
}

/** `010` could be octal, so it is no part of an address. */
function parseIpv4(text: string): number[] | null {
  let [address, part, parts] = [0, -1, 0];
  for (let at = 0; at <= text.length; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit >= 0 && digit <= 9 && part !== 0) part = part < 0 ? digit : 10 * part + digit;
    else if (part < 0 || part > 255 || (at < text.length && text[at] !== ".")) return null;
    else [address, part, parts] = [256 * address + part, -1, parts + 1];
  }
  return parts === 4 ? [address >>> 16, address & 0xffff] : null;
}

function parseIpv6(text: string): number[] | null {
  const [, rest = text, dotted] = /^(.*:)(\d+\.[\d.]*)$/.exec(text) ?? [];
  const tail =
    dotted === undefined
      ? ""
      : (parseIpv4(dotted)
          ?.map((group) => group.toString(16))
          .join(":") ?? "?");
  const halves = `${rest}${tail}`.split("::").map((half) => (half === "" ? [] : half.split(":")));
  const gap = 8 - halves.flat().length;
  const isWhole = halves.length === 1 ? gap === 0 : halves.length === 2 && gap > 0;
  if (!isWhole || !halves.flat().every((group) => /^[\da-f]{1,4}$/i.test(group))) return null;
  return [...halves[0]!, ...Array<string>(gap).fill("0"), ...(halves[1] ?? [])].map((group) =>
    parseInt(group, 16),
  );
}

/** A zone, as in `fe80::1%eth0`, is no part of the number. */
function parseAddress(text: string): number[] | null {
  return parseIpv4(text) ?? (text.includes(":") ? parseIpv6(text.replace(/%[\w.-]+$/, "")) : null);
}

/** CIDR notation, or one address. */
export function parseNetwork(text: string): Network | null {
  const [, address = "", prefix] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const groups = parseAddress(address);
  if (!groups) return null;
  const bits = Number(prefix ?? 16 * groups.length);
  return bits <= 16 * groups.length ? { groups, bits } : null;
}

export function isInNetwork(address: string, network: Network | null): boolean | null {
  const groups = parseAddress(address);
  if (!groups || !network) return null;
  if (groups.length !== network.groups.length) return false;
  for (let i = 0, left = network.bits; left > 0; i++, left -= 16)
    if ((groups[i]! ^ network.groups[i]!) >> Math.max(0, 16 - left) !== 0) return false;
  return true;
}
