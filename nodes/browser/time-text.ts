/** The local time, with the date unless that is today. Digits in this order mean the same in every language. */
export function timeText(time: number): string {
  const [date, clock = ""] = new Date(time).toLocaleString("sv").split(" ");
  return date === new Date().toLocaleDateString("sv") ? clock : `${date ?? ""} ${clock}`;
}
