import { Failure } from "../../failure.js";

export type KafkaLibrary = typeof import("@platformatic/kafka");
export type AvroLibrary = typeof import("avsc");

export function loadKafka(): Promise<KafkaLibrary> {
  return optional(import("@platformatic/kafka"), "the Kafka connector", "@platformatic/kafka", 1);
}

export async function loadAvro(): Promise<AvroLibrary> {
  return (await optional(import("avsc"), "Avro", "avsc", 5)).default;
}

async function optional<Library>(
  loading: Promise<Library>,
  user: string,
  name: string,
  major: number,
): Promise<Library> {
  try {
    return await loading;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new Failure(
      `error[missing-package]: ${user} needs the package ${name}; run \`npm install ${name}@${major}\``,
      2,
    );
  }
}
