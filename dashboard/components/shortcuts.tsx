/** Buttons that lead to the parts of a long view. Links cannot: the address's fragment names the view. */

/** Moves the focus too, so that the keyboard goes on from there. */
export function goToPart(selector: string): void {
  const part = document.querySelector<HTMLElement>(selector)!;
  part.tabIndex = -1;
  part.focus({ preventScroll: true });
  part.scrollIntoView();
}

export function Shortcuts({ parts }: { parts: { label: string; selector: string }[] }) {
  return parts.length === 0 ? null : (
    <div class="controls packed shortcuts" role="group" aria-label="Further down">
      {parts.map(({ label, selector }) => (
        <button key={label} type="button" onClick={() => goToPart(selector)}>
          {label} <span aria-hidden="true">↓</span>
        </button>
      ))}
    </div>
  );
}
