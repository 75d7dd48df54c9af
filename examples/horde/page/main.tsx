import { type ReactNode, StrictMode, useEffect, useRef, useState } from "react";
import { createRoot } from "react-dom/client";
import { ClientProvider, useConnection } from "rollcast/react";
import game from "../game/index.ts";
import { control } from "./controls.ts";
import { Hud } from "./hud/hud.tsx";
import { Title } from "./hud/title.tsx";
import { showScene } from "./scene/index.ts";
import { endpoint, forgetMatch, type HordeClient, isSeated, joinOptions, rememberMatch } from "./session.ts";

/** PixiJS draws what moves, in here. React never renders for that. */
function Scene({ client }: { client: HordeClient }): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => showScene(holder.current!, client), [client]);
  useEffect(() => control(holder.current!, client), [client]);
  return <div className="scene" ref={holder} />;
}

function Match({ onEnd }: { onEnd(reason: string): void }): ReactNode {
  const [options] = useState(joinOptions);
  const { client, status, error } = useConnection(endpoint, game, options);
  useEffect(() => client && rememberMatch(client), [client]);
  useEffect(() => {
    if (status !== "closed") return;
    forgetMatch();
    onEnd(error?.message ?? client?.closed?.reason ?? "");
  }, [status]);
  if (!client) return <p className="panel">Connecting…</p>;
  return (
    <ClientProvider client={client}>
      <Scene client={client} />
      <Hud />
    </ClientProvider>
  );
}

function App(): ReactNode {
  const [playing, setPlaying] = useState(isSeated);
  const [problem, setProblem] = useState("");
  const end = (reason: string): void => {
    setProblem(reason);
    setPlaying(false);
  };
  return playing ? <Match onEnd={end} /> : <Title problem={problem} onPlay={() => setPlaying(true)} />;
}

createRoot(document.querySelector("#root")!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
