import type { ComponentChildren } from "preact";

interface QuestionProps {
  asks: string;
  /** Left out while it loads. */
  answer?: string;
  /** The answer is that nobody knows. */
  open?: boolean;
  children?: ComponentChildren;
}

/** One of a visitor's questions, its answer in a few words, and what stands behind it. */
export function Question({ asks, answer, open, children }: QuestionProps) {
  return (
    <section class="question" aria-busy={answer === undefined}>
      <h2>{asks}</h2>
      <p class={open || !answer ? "answer absent" : "answer"}>{answer ?? "…"}</p>
      {children}
    </section>
  );
}
