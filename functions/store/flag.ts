/** A boolean as both databases store it alike. */
export type Flag = 0 | 1;
export const flag = (value: boolean): Flag => value ? 1 : 0;
