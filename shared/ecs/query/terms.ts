import type { ComponentType, Mutable, StoredType, ValueOf } from "../storage/component.ts";
import type { Entity } from "../storage/entities.ts";
import type { Fields } from "../fields/field.ts";
import type { NumberArray } from "../fields/layout.ts";

export interface Write<T extends StoredType = StoredType> {
  readonly term: "write";
  readonly of: T;
}

export interface Optional<T extends StoredType | Write = StoredType | Write> {
  readonly term: "optional";
  readonly of: T;
}

export interface Has {
  readonly term: "has";
  readonly of: ComponentType;
}

type Plain = ComponentType | Write<ComponentType>;

export interface AnyOf<T extends Record<string, Plain> = Record<string, Plain>> {
  readonly term: "anyOf";
  readonly of: T;
}

export type Term = Plain | Optional<Plain> | Has | AnyOf;
/** The first argument of `query`: what each row holds, by key. The key `entity` is reserved. */
export type Terms = Readonly<Record<string, Term>> & { readonly entity?: never };

/** The second argument of `query`. An entity must pass every condition that is given. */
export interface Filter {
  /** The entity must have all of these components. */
  readonly with?: readonly ComponentType[];
  /** The entity must have none of these components. */
  readonly without?: readonly ComponentType[];
  /** These components were added since this system last ran. */
  readonly added?: readonly ComponentType[];
  /** These components were added, or got a different value, since this system last ran. */
  readonly changed?: readonly ComponentType[];
  /** At least one of these filters must pass. An empty list matches nothing. */
  readonly or?: readonly Filter[];
}

/** What a system gets for a term, in a row or as a parameter. */
export type Fetched<T> =
  T extends Write<infer Type>
    ? ValueOf<Type>
    : T extends Optional<infer Inner>
      ? Fetched<Inner> | undefined
      : T extends Has
        ? boolean
        : T extends AnyOf<infer Inner>
          ? { readonly [K in keyof Inner]: Fetched<Inner[K]> | undefined }
          : T extends StoredType
            ? Readonly<ValueOf<T>>
            : never;

/** One result of a query: the entity, and a value for each term. */
export type Row<T extends Terms> = { readonly entity: Entity } & { readonly [K in keyof T]: Fetched<T[K]> };

type NumberColumns<F extends Fields, Array> = {
  readonly [K in keyof F as F[K]["initial"] extends number ? K : never]: Array;
};

/** The number fields of each required term, as arrays indexed by slot. */
export type Columns<T extends Terms> = {
  readonly [K in keyof T as T[K] extends Plain ? K : never]: T[K] extends Write<infer Type>
    ? NumberColumns<Type["fields"], NumberArray>
    : T[K] extends StoredType
      ? NumberColumns<T[K]["fields"], { readonly [slot: number]: number }>
      : never;
};

/** Asks for write access to a component in a query, or to a resource in a system's parameters. */
export function write<T extends StoredType & Mutable>(of: T): Write<T> {
  if (of.immutable) throw new Error(`${of.name} is immutable: it can be replaced or removed, not written to`);
  return { term: "write", of };
}

/** Makes a component or a resource optional. The value is `undefined` when it is absent. */
export function optional<T extends StoredType | Write>(of: T): Optional<T> {
  return { term: "optional", of };
}

/** A query term whose value is true if the entity has the component. */
export function has(of: ComponentType): Has {
  return { term: "has", of };
}

/**
 * A query term that matches entities with at least one of these components. Its value holds those that the
 * entity has.
 */
export function anyOf<T extends Record<string, Plain>>(of: T): AnyOf<T> {
  return { term: "anyOf", of };
}
