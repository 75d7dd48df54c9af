const text = (kind: string): string => `text/${kind}; charset=utf-8`;

const TYPES = new Map([
  [".html", text("html")],
  [".css", text("css")],
  [".js", text("javascript")],
  [".mjs", text("javascript")],
  [".txt", text("plain")],
  [".json", "application/json"],
  [".wasm", "application/wasm"],
  [".svg", "image/svg+xml"],
  [".png", "image/png"],
  [".jpg", "image/jpeg"],
  [".jpeg", "image/jpeg"],
  [".gif", "image/gif"],
  [".webp", "image/webp"],
  [".avif", "image/avif"],
  [".ico", "image/x-icon"],
  [".woff2", "font/woff2"],
  [".mp3", "audio/mpeg"],
  [".ogg", "audio/ogg"],
  [".wav", "audio/wav"],
  [".mp4", "video/mp4"],
  [".webm", "video/webm"],
  [".glb", "model/gltf-binary"],
]);

export function contentTypeOf(ending: string): string {
  return TYPES.get(ending) ?? "application/octet-stream";
}
