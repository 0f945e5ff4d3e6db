/** A datapoint or variable, as `GET /api/console/chart-points?names` or `?search` describes it. */
export interface ChartPoint {
  readonly name: string;
  /** Its label and room, or else its name. */
  readonly title: string;
  readonly unit?: string | undefined;
  readonly decimals?: number | undefined;
  readonly kind?: string | undefined;
  readonly states?: Readonly<Record<string, string>> | undefined;
}
