import { Progress } from "@mantine/core";

/** How far a calculation has come. A sliver always shows, so that one that has just begun looks alive. */
export function ProgressBar({ fraction }: { fraction: number }) {
  return <Progress value={Math.max(3, fraction * 100)} animated transitionDuration={300} aria-label="Progress" />;
}
