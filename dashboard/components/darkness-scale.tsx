/** The scale from city to pristine, with a site's darkness and its error marked on it. */
import { DARKNESS_STEPS, darknessStep, scalePosition } from "../../lib/brightness/darkness-scale.ts";

const percent = (share: number) => `${100 * share}%`;

export function StepNames({ current }: { current?: string }) {
  return (
    <div class="step-names" aria-hidden="true">
      {DARKNESS_STEPS.map(({ name }) => <span key={name} class={name === current ? "current" : undefined}>{name}
      </span>)}
    </div>
  );
}

/** Without a brightness the scale stands unmarked. */
export function DarknessScale({ brightness, error }: { brightness: number | null; error: number | null }) {
  const [from, at, to] = [-1, 0, 1].map((side) => scalePosition((brightness ?? 0) + side * (error ?? 0)));
  const step = brightness === null ? null : darknessStep(brightness);
  const place = step
    ? `step ${DARKNESS_STEPS.indexOf(step) + 1} of ${DARKNESS_STEPS.length}, ${step.name}`
    : "not known";
  return (
    <div
      class={step ? "darkness-scale" : "darkness-scale unmarked"}
      role="img"
      aria-label={`From city to pristine: ${place}`}
    >
      <div class="picture steps">{DARKNESS_STEPS.map(({ name }) => <i key={name} />)}</div>
      {step && <b class="error" style={{ left: percent(from), width: percent(to - from) }} />}
      {step && <b class="mark" style={{ left: percent(at) }} />}
    </div>
  );
}
