import type { Spell } from "rollcast";

export interface Look {
  readonly colour: string;
  /** An SVG path in a square of 24. */
  readonly icon: string;
  /** Its place on the keyboard, as `KeyboardEvent.code`. */
  readonly key?: string;
}

/** In the order of the spell bar. */
export const LOOKS = new Map<string, Look>(
  Object.entries({
    fireball: {
      key: "Digit1",
      colour: "#ff8a3d",
      icon: "M4 15a5 5 0 0 0 9 3L21 3 6 11a5 5 0 0 0-2 4zM9 15h.1",
    },
    ice_shards: {
      key: "Digit2",
      colour: "#8fe0ff",
      icon: "M12 2l2.5 7L12 17 9.5 9zM3 8l5 5 1 8-5-6zM21 8l-5 5-1 8 5-6z",
    },
    sunlance: {
      key: "Digit3",
      colour: "#ffe27a",
      icon: "M3 21L17 7M17 2v2M22 7h-2M21 3l-2 2M12 7h2M17 12v-2",
    },
    chain_lightning: { key: "Digit4", colour: "#b9a6ff", icon: "M14 2L5 14h6l-1 8 9-12h-6z" },
    meteor: {
      key: "Digit5",
      colour: "#ff6257",
      icon: "M19 15a4 4 0 1 1-8 0 4 4 0 0 1 8 0zM3 3l7 7M10 3l5 5M3 10l5 5M9 22h12",
    },
    drain_life: {
      key: "Digit6",
      colour: "#e070d8",
      icon: "M12 3c4 5 6 8 6 11a6 6 0 0 1-12 0c0-3 2-6 6-11zM12 17v-6M10 13l2-2 2 2",
    },
    gust: { key: "KeyQ", colour: "#b5f0dc", icon: "M3 9h11a3 3 0 1 0-3-3M3 13h15a3 3 0 1 1-3 3M3 17h7" },
    frost_ring: {
      key: "KeyE",
      colour: "#62b8ff",
      icon: "M12 3v18M4 7.5l16 9M20 7.5l-16 9M9 4l3 2 3-2M9 20l3-2 3 2",
    },
    storm_totem: {
      key: "KeyR",
      colour: "#8f9bff",
      icon: "M9 21l1-11h4l1 11zM12 3l2 3-2 2-2-2zM5 4l2 2-2 2M19 4l-2 2 2 2M6 21h12",
    },
    ward: { key: "KeyF", colour: "#f3d48a", icon: "M12 3l8 3c0 8-3 12-8 15-5-3-8-7-8-15z" },
    renew: { key: "KeyC", colour: "#6fe39a", icon: "M10 4h4v6h6v4h-6v6h-4v-6H4v-4h6z" },
    overdrive: { key: "KeyX", colour: "#ff8fc0", icon: "M5 12l7-7 7 7M5 19l7-7 7 7" },
    grapnel: {
      key: "KeyT",
      colour: "#c9b79c",
      icon: "M12 3v14M5 12a7 7 0 0 0 14 0M5 12l-2 2M19 12l2 2M10 3h4",
    },
    glaive: {
      key: "KeyV",
      colour: "#9fe8a8",
      icon: "M4 20C4 9 9 4 20 4c-7 2-10 4-11 5s-3 4-5 11zM14 14l5 5M19 15v4h-4",
    },
    lunge: { key: "KeyZ", colour: "#ffa98a", icon: "M3 8h6M2 12h12M3 16h6M13 6l6 6-6 6M22 6v12" },
    blink: { key: "Space", colour: "#7fd7ff", icon: "M3 12h2M8 12h2M13 12h8M16 7l5 5-5 5" },
  }),
);

export const SWORD: Look = {
  key: "KeyG",
  colour: "#ffb066",
  icon: "M20 4l-1 5-9 9-4-4 9-9zM4 12l8 8M8 16l-4 4",
};
const STAR = "M12 3l2.5 6.5L21 12l-6.5 2.5L12 21l-2.5-6.5L3 12l6.5-2.5z";

const STATUS_COLOURS = new Map(
  Object.entries({
    Burn: "#ff8a3d",
    Freeze: "#9fe4ff",
    Slow: "#62b8ff",
    Stun: "#ffe27a",
    Silence: "#d09bff",
    Shield: "#f3d48a",
    Renew: "#6fe39a",
    Overdrive: "#ff8fc0",
  }),
);

function colourOfName(name: string): string {
  const hue = [...name].reduce((sum, letter) => sum * 31 + letter.charCodeAt(0), 0) % 360;
  return `hsl(${hue} 85% 72%)`;
}

/** A spell that the page has never seen still gets a colour of its own. */
export function lookOf(spell: Spell | undefined): Look {
  if (spell === undefined || spell.id.startsWith("/")) return SWORD;
  return LOOKS.get(spell.id) ?? { colour: colourOfName(spell.id.slice(0, 8)), icon: STAR };
}

export const statusColour = (name: string): string =>
  STATUS_COLOURS.get(name) ?? colourOfName(name.slice(0, 8));

/** Steps of the golden angle keep neighbouring seats far apart. */
export const seatColour = (seat: number): string => `hsl(${Math.round(195 + seat * 137.5) % 360} 72% 62%)`;
