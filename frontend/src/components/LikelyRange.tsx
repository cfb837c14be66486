import { Text } from "@mantine/core";

/** An estimate in a table's cell, with its range below it. */
export function LikelyRange({ likely, low, high }: Record<"likely" | "low" | "high", string>) {
  return (
    <>
      {likely}
      {low !== high && (
        <Text size="xs" c="dimmed">
          {low} to {high}
        </Text>
      )}
    </>
  );
}
