/** The parts of a static export. */

export interface PublicFile {
  path: string;
  /** The same version means the same content. Null: only the content can tell. */
  version: string | null;
}

export interface Section {
  key: string;
  /** The same version means the same files with the same contents. */
  version: string | null;
  files(): Promise<PublicFile[]>;
}
