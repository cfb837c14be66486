import { Alert, Button, Group, Loader, Stack, Text } from "@mantine/core";
import { IconAlertTriangle, IconInfoCircle } from "@tabler/icons-react";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";

export function Loading({ label }: { label: string }) {
  return (
    <Group justify="center" p="xl" gap="sm" role="status" wrap="nowrap">
      <Loader size="sm" color="gray" />
      <Text c="dimmed" size="sm">
        {label}
      </Text>
    </Group>
  );
}

export function Problem({ error, title, onRetry }: { error: Error | null; title?: string; onRetry?: () => void }) {
  if (!error) return null;
  return (
    <Alert color="red" icon={<IconAlertTriangle />} title={title}>
      <Text size="sm" style={{ whiteSpace: "pre-line", overflowWrap: "anywhere" }}>
        {error.message}
      </Text>
      {onRetry && (
        <Button mt="xs" size="xs" variant="default" onClick={onRetry}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

export function Notice({ warning, title, children }: { warning?: boolean; title?: string; children: ReactNode }) {
  return (
    <Alert
      role="status"
      color={warning ? "orange" : "gray"}
      icon={warning ? <IconAlertTriangle /> : <IconInfoCircle />}
      title={title}
      py="xs"
      styles={{ title: { color: "var(--mantine-color-text)" }, message: { overflowWrap: "anywhere" } }}
    >
      {children}
    </Alert>
  );
}

export function Empty({ children, action }: { children: ReactNode; action?: ReactNode }) {
  return (
    <Stack align="center" py="lg" gap="sm">
      <Text c="dimmed" size="sm" ta="center" maw={440}>
        {children}
      </Text>
      {action}
    </Stack>
  );
}

type LoadedProps<T> = { query: UseQueryResult<T>; label?: string; children: (data: T) => ReactNode };

/** Shows a query's data, or that it is loading, or why it failed. */
export function Loaded<T>({ query, label = "Loading", children }: LoadedProps<T>) {
  if (query.data !== undefined) return children(query.data);
  if (query.isError) return <Problem error={query.error} onRetry={() => void query.refetch()} />;
  return <Loading label={label} />;
}
