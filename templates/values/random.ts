/** A version 4 UUID. Without `random` its bits are the platform's secure ones. */
export function drawUuid(random: (() => number) | undefined): string {
  if (!random) return crypto.randomUUID();
  return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (place) =>
    Math.floor(place === "x" ? random() * 16 : 8 + random() * 4).toString(16),
  );
}
