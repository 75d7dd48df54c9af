// Every sprite, as text: one letter is one pixel. `paint` adds a dark outline.

const PALETTE: Record<string, string> = {
  k: "#1a1c2c", // black
  w: "#f4f0e0", // bone
  W: "#b8b4a8",
  s: "#f2c29b", // skin
  b: "#9a6a44", // wood
  B: "#5e3f32",
  r: "#f0524a", // red
  R: "#a82c45",
  o: "#ff9a3c", // fire
  y: "#ffe27a",
  g: "#8fc45a", // green
  G: "#55893f",
  c: "#a8f0ff", // ice
  C: "#49b2e8",
  v: "#a67be0", // violet
  V: "#6a48a8",
  m: "#d98a6a", // ogre
  M: "#a35a4e",
};

/** By seat. In a hero's picture, 1 is the first colour and 2 the second. */
const ROBES = [
  ["#4f9dff", "#2f5fc4"],
  ["#ff6b81", "#c23659"],
  ["#ffc94a", "#cf8524"],
  ["#4fe0b0", "#239a82"],
  ["#e08bff", "#9b4fd0"],
  ["#f4f0e0", "#a9aec4"],
  ["#ff9a3c", "#c25a24"],
];
export const robeOf = (seat: number): string[] => ROBES[seat % ROBES.length];

/** A picture with a second frame has it to the right of the first. */
const PICTURES = {
  hero: `
    ....11....... ....11.......
    .....111..... .....111.....
    ....1112...y. ....1112...y.
    ....11112.ywy ....11112.ywy
    ...yyyyyy..y. ...yyyyyy..y.
    .1111111122b. .1111111122b.
    ...Bsksks..b. ...Bsksks..b.
    ...Bsssss..b. ...Bsssss..b.
    ..11wwwww1.b. ..11wwwww1.b.
    .1111www111s. .1111www111s.
    .s2111w112.b. .s2111w112.b.
    ..21111112.b. ..21111112.b.
    ..22111122.b. .222111122.b.
    ...BB..BB.... .....BB......`,
  bat: `
    v...........v .............
    vv..V...V..vv ....V...V....
    vvv.VVVVV.vvv ....VVVVV....
    .vvvVrVrVvvv. ..vvVrVrVvv..
    ..v.VVVVV.v.. .vvvVVVVVvvv.
    .....w.w..... vvv..w.w..vvv
    ............. v...........v
    ............. .............
    ............. .............`,
  skeleton: `
    ..wwwww.. ..wwwww..
    .Wwwwwww. .Wwwwwww.
    .Wwkwwkw. .Wwkwwkw.
    .Wwrwwrw. .Wwrwwrw.
    ..Wwwww.. ..Wwwww..
    ...wkw... ...wkw...
    .wWwwwWww wwWwwwWw.
    .w.WWW... ...WWW.w.
    ...www... ...www...
    ..w...w.. ...w.w...
    ..W...WW. ...WWW...`,
  ghoul: `
    ...GGgg.... ...GGgg....
    ..Gggggg... ..Gggggg...
    ..Ggygyg... ..Ggygyg...
    ..Gggggg... ..Gggggg...
    ..GgkwkG... ..GgkwkG...
    .BbbGGbbggg .BbbGGbb...
    .BbbbbbB... .Bbbbbbbggg
    .Bbgggg.... .BbbbbbB...
    .BbbbbbB... .Bbgggg....
    ..BB.BB.... ..BBBBB....
    ..GG..GG... ...GGG.....`,
  wraith: `
    ...cccc... ...cccc...
    ..cccccc.. ..cccccc..
    .Cckkkkcc. .Cckkkkcc.
    .Ckwkkwkc. .Ckwkkwkc.
    .Cckkkkcc. .Cckkkkcc.
    CCcckkcccc .Ccckkccc.
    C.Cccccc.c CCCccccccc
    ..CCcccc.. ..CCcccc..
    .CCCCccC.. ..CCCccC..
    .C.CC.C... ..C.CC.C..
    .......... ..........`,
  ogre: `
    ....w.......w....... ....w.......w.......
    ....ww.mmm.ww....... ....ww.mmm.ww....bb.
    .....mmmmmmm.....bb. .....mmmmmmm....bbbW
    .....Mkkmkkm....bbbW .....Mkkmkkm...WbbbB
    .....Mmymmym...WbbbB .....Mmymmym....bbbB
    ..mmMMmmmmmmmm..bbbB ..mmMMmmmmmmmm..bbB.
    .mmmmMwkkkwMmmm.bbB. .mmmmMwkkkwMmmm..bB.
    mmmmmmMMMMMmmmmm.bB. mmmmmmMMMMMmmmmm.bB.
    mmMmmmmmmmmmmMmm.bB. mmMmmmmmmmmmmMmmmmm.
    mmMmmmmmmmmmmMmmmmm. mmMmmmmmmmmmmM.mmmm.
    mmMMmmmmmmmmmM.mmmm. mmMMmmmmmmmmmM...B..
    MM.MmmmmMmmmmM...B.. MM.MmmmmMmmmmM......
    mm.MMmmmmmmmMM...... mm.MMmmmmmmmMM......
    ...BBBByyBBBBB...... ...BBBByyBBBBB......
    ...RRRRRRRRRRR...... ...RRRRRRRRRRR......
    ...MmmRRRRRmmM...... ....MmmRRRmmM.......
    ...Mmm.....Mmm...... ....Mmm..Mmm........
    ..MMmm.....MMmm..... ....MMmm.MMmm.......`,
  gem: `
    .c.
    cwC
    cCC
    .C.`,
  jewel: `
    ..w..
    .wvv.
    wvvvV
    vvvVV
    .vVV.
    ..V..`,
  coin: `
    .yyy. ..y..
    ywyyo .ywo.
    yyoyo .yyo.
    yyyyo .yyo.
    .ooo. ..o..`,
  heart: `
    .rr.rr.
    rwrrrrR
    rrrrrrR
    .rrrrR.
    ..rrR..
    ...R...`,
  flame: `
    ..o... ....o.
    ..oo.. .o.oo.
    .ooo.o ..ooo.
    .oyooo .ooyo.
    ooyyoo ooyyoo
    oywyyo oyywyo
    .oyyo. .oyyo.`,
  firebolt: `
    ....rooo.
    r.rooyyyo
    .rooyywwy
    r.rooyyyo
    ....rooo.`,
  frost_nova: `
    ....c....
    .c.CcC.c.
    ..c.c.c..
    .C.cwc.C.
    cccwwwccc
    .C.cwc.C.
    ..c.c.c..
    .c.CcC.c.
    ....c....`,
  lightning: `
    ....yww
    ...yww.
    ..yww..
    .ywwwwy
    ...wwy.
    ..wwy..
    .wwy...
    .wy....
    w......`,
  glaive: `
    ...wwww...
    .wwccC..w.
    .wcC......
    wcC.......
    wcC.......
    wcC.......
    wcC.......
    .wcC......
    .wwccC..w.
    ...wwww...`,
  meteor: `
    ......r.o
    ...r.roo.
    ..rooooor
    .ooyyyoo.
    oybbbyor.
    obMbBbyo.
    obbbBBo..
    oyBBBo...
    .oooo....`,
  boots: `
    ww.bbbb..
    .wwbyyb..
    w.wbbbB..
    ...bbbB..
    ...bbbB..
    ...bbbbbb
    ...bbbbbb
    ...BBB.BB`,
  hourglass: `
    bbbbbbb
    .c...c.
    .cyyyc.
    ..cyc..
    ...y...
    ..c.c..
    .c.y.c.
    .cyyyc.
    bbbbbbb`,
  dash: `
    C...c....
    CC..cc...
    .CC..cw..
    ..CC..cw.
    .CC..cw..
    CC..cc...
    C...c....`,
  digits: `
    www .w. www www w.w www www www www www
    w.w ww. ..w ..w w.w w.. w.. ..w w.w w.w
    w.w .w. www .ww www www www ..w www www
    w.w .w. w.. ..w ..w ..w w.w .w. w.w ..w
    www www www www ..w www www .w. www www`,
};
export type Picture = keyof typeof PICTURES;

/** A spell with no picture of its own name gets the firebolt's. */
export const pictureOf = (spell: string): Picture => (spell in PICTURES ? (spell as Picture) : "firebolt");

export function canvasOf(width: number, height: number): CanvasRenderingContext2D {
  return Object.assign(document.createElement("canvas"), { width, height }).getContext("2d")!;
}

/** One canvas for each frame. `flat` paints all but the outline in one colour. */
export function paint(picture: Picture, { seat = 0, flat = "" } = {}): HTMLCanvasElement[] {
  const colours = { ...PALETTE, 1: robeOf(seat)[0], 2: robeOf(seat)[1] } as Record<string, string>;
  const lines = PICTURES[picture].trim().split("\n");
  const rows = lines.map((line) => line.trim().split(" "));
  return rows[0].map((first, frame) => {
    const context = canvasOf(first.length + 2, rows.length + 2);
    const pixels = rows.flatMap((row, y) => [...row[frame]].map((letter, x) => ({ letter, x, y })));
    const solid = pixels.filter(({ letter }) => letter !== ".");
    context.fillStyle = PALETTE.k;
    for (const { x, y } of solid) {
      context.fillRect(x, y + 1, 3, 1);
      context.fillRect(x + 1, y, 1, 3);
    }
    for (const { letter, x, y } of solid) {
      context.fillStyle = flat || colours[letter];
      context.fillRect(x + 1, y + 1, 1, 1);
    }
    return context.canvas;
  });
}
