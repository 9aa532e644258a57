import { accepted, asReader } from "../data/transport";
import { add, earlier, endOf, startOf } from "../state/periods";
import { save } from "./files";

// The standards' own names, which are not translated.
export const COUNTER_REPORTS = {
  "Release 5.1": {
    pr: "Platform Report (PR)",
    pr_p1: "Platform Usage (PR_P1)",
    ir: "Item Report (IR)",
    ir_a1: "Journal Article Requests (IR_A1)",
    ir_m1: "Multimedia Item Requests (IR_M1)",
  },
  "Research Data": { dsr: "Dataset Report (DSR)" },
};

/** The months that a range touches and that are over; null if there is none. */
export function wholeMonths({ start, end }, today) {
  const months = {
    start: startOf(start, "month"),
    end: earlier(endOf(end, "month"), add(startOf(today, "month"), -1, "day")),
  };
  return months.start < months.end ? months : null;
}

/** Fetched and not linked to, so that a refusal is a message and not a page of JSON. */
export async function saveCounterReport(config, report, format, months) {
  const params = new URLSearchParams({
    community_id: config.community,
    begin_date: months.start.slice(0, 7),
    end_date: months.end.slice(0, 7),
    format,
  });
  const response = await fetch(
    `${config.counterUrl}${report}?${params}`,
    asReader(config.api)
  );
  const blob = await (await accepted(response)).blob();
  save(blob, `${config.subject} COUNTER ${report}`, months, format);
}
