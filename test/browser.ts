import { type Browser, type BrowserContextOptions, chromium } from "playwright-core";
import { needProgram } from "./programs.ts";

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export const launch = (executablePath: string) => chromium.launch({ executablePath, args: FLAGS });

/** Real Chromium for the suite that calls this. Pages close after each test. */
export function browserForTests() {
  let browser: Browser | undefined;
  before(async function () {
    browser = await launch(needProgram(this, "chromium"));
  });
  afterEach(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
  after(() => browser?.close());
  return {
    /** `errors` gathers what the page logs as an error or throws, and `hosts` all that it asks of. */
    async open(url: string, { script, ...options }: BrowserContextOptions & { script?: string } = {}) {
      const page = await browser!.newPage({ viewport: { width: 1024, height: 640 }, ...options });
      const errors: string[] = [];
      const hosts = new Set<string>();
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      page.on("pageerror", (error) => errors.push(String(error.stack)));
      page.on("request", (request) => hosts.add(new URL(request.url()).host));
      if (script) await page.addInitScript(script);
      await page.goto(url);
      return { page, errors, hosts };
    },
  };
}
