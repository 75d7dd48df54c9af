import { spawn } from "node:child_process";
import { tmpdir } from "node:os";
import { freePort } from "../../load/fleet.ts";

/** Gives `work` the URL of a Redis of its own, on loopback, which writes nothing to disk. */
export async function withRedis<T>(work: (url: string) => Promise<T>): Promise<T> {
  const port = await freePort();
  const redis = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""], {
    cwd: tmpdir(),
  });
  const stop = (): void => void redis.kill("SIGKILL");
  process.once("exit", stop);
  try {
    await new Promise<void>((ready, fail) => {
      let output = "";
      redis.stdout.on("data", (chunk) => (output += chunk).includes("Ready to accept") && ready());
      redis.on("error", () => fail(new Error("this case needs redis-server on the PATH")));
      redis.on("close", () => fail(new Error(`redis-server has ended: ${output}`)));
    });
    return await work(`redis://127.0.0.1:${port}`);
  } finally {
    process.off("exit", stop);
    stop();
  }
}
