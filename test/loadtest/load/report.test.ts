import assert from "node:assert/strict";
import { chromium } from "playwright-core";
import { pageOf } from "../../../loadtest/load/page.ts";
import { Period, type Reading } from "../../../loadtest/load/period.ts";
import { blankReport } from "../../../loadtest/load/report.ts";
import { emptyTally } from "../../../loadtest/load/samples.ts";
import { textOf } from "../../../loadtest/load/summary.ts";
import { judge, parseThreshold } from "../../../loadtest/load/thresholds.ts";
import { memoryOf, momentOf } from "../../../loadtest/load/timeline.ts";
import { needProgram } from "../../programs.ts";
import { PATIENCE_MS } from "../../running.ts";

function reading({ rssMb = 100, latenessMs = [1], lateTicks = 0, skippedMs = 0 }): Reading {
  const usage = { wallMs: 1000, cpuMs: 250, rssBytes: rssMb * 1e6, heapBytes: 1e6 };
  const tally = emptyTally();
  Object.assign(tally.counts, { bytesIn: 6000, clientMs: 2000 });
  return {
    bots: [{ ...tally, ...usage, outcomeMs: [50], lagMs: [1], connected: 2, joining: 0 }],
    server: { ...usage, tickMs: latenessMs, latenessMs, lateTicks, skippedMs, spent: [] },
  };
}

function timelineOf(rssAt: (second: number) => number) {
  return Array.from({ length: 60 }, (_, second) => {
    const taken = reading({ rssMb: rssAt(second) });
    return momentOf(second, "steady", taken, new Period(60).add(taken));
  });
}

describe("a load test's report", () => {
  it("gives rates for each client, and counts skipped ticks as late", () => {
    const period = new Period(50)
      .add(reading({ latenessMs: [0, 19, 21], lateTicks: 1 }))
      .add(reading({ skippedMs: 80 }));
    assert.equal(period.latePercent, (100 * 5) / 8);
    assert.equal(period.perClientSecond("bytesIn"), 3000);
    assert.equal(period.serverCpu.percent, 25);
  });

  it("warns if datagrams were asked for, and hardly used", () => {
    const text = (udp: boolean, datagramPercent: number | null) =>
      textOf({ ...blankReport(), udp, datagramPercent });
    for (const none of [0, null])
      assert.match(text(true, none), /Warning +--udp was given, but the bots never got/);
    assert.match(text(true, 1.5), /Warning .* for only 1.5% of the time/);
    assert.doesNotMatch(text(true, 97) + text(false, 0), /Warning/);
  });

  it("tells a leak from a warm-up", () => {
    const warming = timelineOf((second) => 100 + 5 * Math.min(second, 10));
    assert.deepEqual(memoryOf(warming, "serverRssMb"), {
      first: 100,
      last: 150,
      peak: 150,
      growthPerMinute: 0,
    });
    const leaking = timelineOf((second) => 100 + second / 10);
    assert.equal(memoryOf(leaking, "serverRssMb").growthPerMinute, 6);
  });

  it("holds each figure to its threshold", () => {
    const report = { ...blankReport(), ok: true, failures: [], joined: 5, refusals: { cooldown: 2 } };
    const passes = (rule: string) => judge(report, [parseThreshold(rule)]).ok;
    for (const rule of ["joined>=5", "joined <= 5", "joined<6", "refusals.cooldown>1", "refusals.dead<1"])
      assert.ok(passes(rule), rule);
    for (const rule of ["joined>5", "joined<5", "refusals.cooldown<2", "outcomeMs.p99<100"])
      assert.ok(!passes(rule), rule);
  });

  it("refuses a threshold that no report could be held to", () => {
    assert.throws(
      () => parseThreshold("server.tick.p99<5"),
      /no figure server.tick.p99; .*server.tickMs.p99/,
    );
    for (const rule of ["joined", "joined=5", "joined<", "joined<five", "<5"])
      assert.throws(() => parseThreshold(rule), /expected a figure/);
  });

  it("is a page that draws its charts with no network, and keeps a game's text as text", async function () {
    this.timeout(PATIENCE_MS);
    const text = "</script><img src=x onerror=alert(1)><!--";
    const report = { ...blankReport(), game: text, machine: text, problems: [text], refusals: { [text]: 1 } };
    const browser = await chromium.launch({ executablePath: needProgram(this, "chromium") });
    try {
      const page = await browser.newPage({ offline: true });
      const unwanted: unknown[] = [];
      page
        .on("request", (request) => unwanted.push(request.url()))
        .on("pageerror", (error) => unwanted.push(error));
      await page.setContent(pageOf({ ...report, timeline: timelineOf((second) => 100 + second) }));
      assert.equal(await page.locator("canvas").count(), 7);
      assert.equal(await page.locator("li").last().textContent(), text);
      assert.deepEqual(unwanted, []);
    } finally {
      await browser.close();
    }
  });
});
