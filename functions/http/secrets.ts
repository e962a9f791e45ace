/** Tokens, and the hashes that stand for them and for frames. */
import { timingSafeEqual } from "hono/utils/buffer";

const hex = (bytes: Uint8Array): string => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
const randomBytes = (): Uint8Array => crypto.getRandomValues(new Uint8Array(32));

export async function sha256(data: string | Uint8Array): Promise<string> {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data as Uint8Array<ArrayBuffer>;
  return hex(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)));
}

/** Half a SHA-256: no two frames will share one by chance. */
export async function contentId(data: string | Uint8Array): Promise<string> {
  return (await sha256(data)).slice(0, 32);
}

/** With 256 random bits, a plain hash protects it as well as a slow one would. */
export const newToken = (): string => `sg_${hex(randomBytes())}`;

export const newWebhookSecret = (): string => `whsec_${btoa(String.fromCharCode(...randomBytes()))}`;

/** Whether an Authorization header carries the token with this hash. Takes the same time whatever it carries. */
export async function carriesToken(authorization: string | undefined, tokenHash: string): Promise<boolean> {
  const token = /^Bearer +(\S+) *$/i.exec(authorization ?? "")?.[1];
  return token !== undefined && await timingSafeEqual(await sha256(token), tokenHash);
}
