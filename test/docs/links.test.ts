import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { API_PAGES, FENCE, PAGES, ROOT, textOf } from "./pages.ts";

const INDEX = "docs/README.md";

const proseOf = (page: string) => textOf(page).replace(FENCE, "");

function anchorsOf(page: string) {
  return (proseOf(page).match(/^#+ .*/gm) ?? []).map((heading) =>
    heading
      .replace(/^#+ /, "")
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

describe("the manual's links", () => {
  it("all lead to a file or a heading that exists", () => {
    const broken = [...PAGES, ...API_PAGES].flatMap((page) =>
      [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
        const target = path === "" ? page : join(dirname(page), path);
        return existsSync(join(ROOT, target)) && (anchor === "" || anchorsOf(target).includes(anchor))
          ? []
          : [`${page}: ${link}`];
      }),
    );
    assert.deepEqual(broken, []);
  });

  it("reach every page from the index", () => {
    const pages = PAGES.filter((page) => page.startsWith("docs/") && page !== INDEX);
    assert.deepEqual(
      pages.filter((page) => !textOf(INDEX).includes(`](${basename(page)})`)),
      [],
    );
  });
});
