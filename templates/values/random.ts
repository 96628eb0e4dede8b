export function drawUuid(): string {
  return crypto.randomUUID();
}
