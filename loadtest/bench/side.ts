// The entry of every process that measures: it answers with the `methods` of the module named in its arguments.
import { answerParent } from "../load/child.ts";

const { methods } = (await import(process.argv[2])) as { methods: object };
answerParent(methods);
