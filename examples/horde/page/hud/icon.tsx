import { type ReactNode, useMemo } from "react";
import { paint, type Picture } from "../art.ts";

export function Icon({
  picture,
  seat,
  zoom = 3,
}: {
  picture: Picture;
  seat?: number;
  zoom?: number;
}): ReactNode {
  const { src, width } = useMemo(() => {
    const [canvas] = paint(picture, { seat });
    return { src: canvas.toDataURL(), width: canvas.width };
  }, [picture, seat]);
  return <img src={src} width={width * zoom} alt="" />;
}
