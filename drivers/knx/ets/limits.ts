const MIB = 1024 * 1024;

/** The bounds on what `castellan import` reads. docs/limits.md lists them for users. */
export const ETS_LIMITS = {
  exportBytes: 16 * MIB,
  exportLines: 200_000,
  archiveEntries: 50_000,
  /** A zip's list of entries is read in one piece. */
  directoryBytes: 16 * MIB,
  /** All that is unpacked from one project. It is streamed, so this bounds time and not memory. */
  unpackedBytes: 2048 * MIB,
  /** The inner archive of a project with a password, which is held in memory. */
  protectedBytes: 128 * MIB,
  xmlDepth: 64,
  /** From one tag to the next. Manufacturers' files hold whole firmware images as text. */
  xmlStretch: 16 * MIB,
  /** Addresses, links, objects and rooms that are kept from one file; and the characters in their names. */
  items: 500_000,
  itemCharacters: 32_000_000,
} as const;
