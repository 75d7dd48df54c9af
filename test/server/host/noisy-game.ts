import { field, resource, system, Time, write } from "../../../shared/index.ts";
import { skirmish } from "../../skirmish.ts";

const Noise = resource("Noise", { text: field.string });

const churn = system("churn", { noise: write(Noise), time: Time }, ({ noise, time }) => {
  if (time.tick % 3 === 0) noise.text = String(time.tick % 10).repeat(60_000);
});

/** Its patches are so large that the kernel's buffers soon fill for a client that does not read. */
export default skirmish({
  plugins: [
    {
      name: "noise",
      sync: [Noise],
      build(world) {
        world.insertResource(Noise);
        world.addSystems("last", churn);
      },
    },
  ],
});
