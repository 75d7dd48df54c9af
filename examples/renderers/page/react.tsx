import { memo, type ReactNode, StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import type { ViewEntity } from "rollcast/client";
import {
  ClientProvider,
  useClient,
  useComponent,
  useConnection,
  useGameEffect,
  useQuery,
} from "rollcast/react";
import game, { Purse, Stolen } from "../game.ts";
import { endpoint } from "./player.ts";

const Row = memo(function Row({ player }: { player: ViewEntity }) {
  const client = useClient();
  const purse = useComponent(player, Purse);
  const rob = (): void => void client.cast("swipe", { targets: [player.id] });
  return (
    <li>
      {purse?.coins} coins {player.own ? "(you)" : <button onClick={rob}>Rob</button>}
    </li>
  );
});

function Purses(): ReactNode {
  const [news, setNews] = useState("");
  useGameEffect(Stolen, ({ first, data }) => first && setNews(`${data.coins} coins were stolen.`));
  const rows = useQuery(Purse).map((player) => <Row key={player.key} player={player} />);
  return (
    <>
      <ul>{rows}</ul>
      <p>{news}</p>
    </>
  );
}

function App(): ReactNode {
  const { client, status, error } = useConnection(endpoint, game);
  if (client === undefined || status === "closed") return <p>{error?.message ?? status}</p>;
  return (
    <ClientProvider client={client}>
      <Purses />
    </ClientProvider>
  );
}

createRoot(document.body.appendChild(document.createElement("main"))).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
