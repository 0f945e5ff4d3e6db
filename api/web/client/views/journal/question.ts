/** What a "why" is about: a subject's last change, or a rule, up to an input or a time. With neither, up to now. */
export type WhyQuery = { readonly seq?: number; readonly at?: number | string } & (
  { readonly name: string; readonly rule?: undefined } | { readonly rule: string; readonly name?: undefined }
);

export interface Asking {
  readonly onAsk: (question: WhyQuery | undefined) => void;
}
