// Every type that a public signature names is exported, apart from these. They are short names for other types, or steps by
// which one type is worked out from another, and a game has no need to write them.

const NAMES = `
  AllRuneOptions AnyOf Args ByName ColliderFields Columns CommandSender Computed Current DefaultedKeys EnchantmentValues
  Fetched Has Having JointFields JointValue Kind List Maker Many Mark Member Moment MomentOfAny Names
  NumberArray NumberColumns NumberKind Numbers Optional ParamClass Placed Plain Positioned Properties RecordType
  ResourceParam RuneBasics ShapeChoice Shown Space SpellValues Term Value Widened Write Written
`;

export const HELPER_TYPES = new Set(NAMES.trim().split(/\s+/));
