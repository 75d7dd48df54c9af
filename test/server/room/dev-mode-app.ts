import { defineRoom, defineServer, matchMaker } from "@colyseus/core";
import { roomFor } from "../../../server/index.ts";
import { skirmish } from "../../skirmish.ts";

// Colyseus keeps its cache in the folder in which it was loaded, so this runs as a process of its own.
const rooms = { skirmish: defineRoom(roomFor(skirmish())) };
await defineServer({ greet: false, devMode: true, rooms }).listen(Number(process.argv[2]), "127.0.0.1");
console.log(`listening with ${matchMaker.stats.local.roomCount} rooms`);
