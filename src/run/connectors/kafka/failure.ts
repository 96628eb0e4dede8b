import { Failure } from "../../failure.js";

export function failKafka(message: string): never {
  throw new Failure(`error[kafka]: ${message}`, 1);
}
