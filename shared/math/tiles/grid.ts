import type { Vec2 } from "../vec2.ts";

/** Which tiles are solid, with a solid frame around them, so that each tile of the map has eight neighbours. */
export class TileGrid {
  readonly width: number;
  readonly height: number;
  readonly size: number;
  readonly origin: Vec2;
  /** From a cell to the one below it. */
  readonly stride: number;
  readonly solid: Uint8Array;

  constructor(width: number, height: number, size: number, origin: Vec2) {
    this.width = width;
    this.height = height;
    this.size = size;
    this.origin = origin;
    this.stride = width + 2;
    this.solid = new Uint8Array(this.stride * (height + 2)).fill(1);
  }

  /** Any tile outside the map gives cell 0, which is in the frame. */
  cell(column: number, row: number): number {
    const inside = column >= 0 && column < this.width && row >= 0 && row < this.height;
    return inside ? ((row | 0) + 1) * this.stride + (column | 0) + 1 : 0;
  }

  cellAt({ x, y }: Vec2): number {
    return this.cell((x - this.origin.x) / this.size, (y - this.origin.y) / this.size);
  }
}
