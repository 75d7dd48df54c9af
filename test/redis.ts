import { spawn } from "node:child_process";
import { later, scratchFolder, until } from "./running.ts";

export async function startRedis(program: string, port: number, ...settings: string[]) {
  const redis = spawn(program, [
    "--bind",
    "127.0.0.1",
    "--port",
    String(port),
    "--save",
    "",
    "--dir",
    scratchFolder(),
    ...settings,
  ]);
  later(() => redis.kill("SIGKILL"));
  let output = "";
  redis.stdout.on("data", (chunk) => (output += chunk));
  await until(() => output.includes("Ready to accept"));
  return redis;
}
