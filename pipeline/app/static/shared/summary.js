// The figures of summary.json that people are shown.

/**
 * In mid-event they cover every stop that is not yet complete. An earlier release saved only the others.
 * @param {Record<string, number | null | undefined>} summary
 * @returns {{ slack: number | null, bound: number | null, most: number | null }}
 */
export function shownFigures(summary) {
  const [slack = null, bound = null, most = null] =
    "remaining_bound_minutes" in summary
      ? [
          summary.remaining_slack_minutes,
          summary.remaining_bound_minutes,
          summary.most_remaining_slack_minutes,
        ]
      : [summary.min_slack_minutes, summary.upper_bound_minutes, summary.most_slack_minutes];
  return { slack, bound, most };
}
