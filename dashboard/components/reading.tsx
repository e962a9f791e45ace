import { fixed, plusMinus } from "../format.ts";
import type { Measured } from "../quantities.ts";
import { Gaps } from "./gaps.tsx";

interface ReadingProps extends Measured {
  title: string;
  unit: string;
  decimals: number;
  /** Says what the value means. */
  explain?(value: number): string;
}

function Reading({ title, unit, decimals, value, error, explain }: ReadingProps & { value: number }) {
  return (
    <div class="reading">
      <dt>{title}</dt>
      <dd class="figure">
        <span class="value">{fixed(value, decimals)}</span>{" "}
        <span class="unit">{error !== null && `${plusMinus(error, decimals)} `}{unit}</span>
      </dd>
      <dd class="meaning">{explain?.(value)}</dd>
    </div>
  );
}

interface ReadingsProps {
  readings: ReadingProps[];
  class: string;
  /** The view has said already why values are missing. */
  explained?: boolean;
}

/** Values with their errors and units, and under them the reasons for those that are missing. */
export function Readings({ readings, class: layout, explained }: ReadingsProps) {
  const shown = readings.flatMap(({ value, ...rest }) =>
    value === null ? [] : <Reading key={rest.title} {...rest} value={value} />
  );
  if (shown.length === 0 && explained) return null;
  return (
    <div>
      {shown.length > 0 && <dl class={`readings ${layout}`}>{shown}</dl>}
      {!explained && <Gaps values={readings} />}
    </div>
  );
}
