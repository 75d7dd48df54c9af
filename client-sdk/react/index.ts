export { useConnection } from "./connection.ts";
export type { Connection } from "./connection.ts";
export { ClientProvider, useClient, useStatus } from "./provider.ts";
export { useComponent, useGameEffect, useQuery, useResource, useView } from "./values.ts";
