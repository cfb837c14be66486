import { Anchor, Box, Group, Paper, Stack, Text, Title } from "@mantine/core";
import type { ReactNode } from "react";

type Titled = { title: string; lead?: ReactNode; actions?: ReactNode; children: ReactNode };

export function Page({ title, lead, actions, children, narrow }: Titled & { narrow?: boolean }) {
  return (
    <Stack gap="md" maw={narrow ? 900 : undefined}>
      <title>{`${title} · Steadyhead`}</title>
      <Heading title={title} lead={lead} actions={actions} order={1} />
      {children}
    </Stack>
  );
}

export function Section({ title, lead, actions, children }: Titled) {
  return (
    <Paper component="section" aria-label={title} withBorder p={{ base: "sm", sm: "md" }}>
      <Stack gap="sm">
        <Heading title={title} lead={lead} actions={actions} order={2} />
        {children}
      </Stack>
    </Paper>
  );
}

function Heading({ title, lead, actions, order }: Omit<Titled, "children"> & { order: 1 | 2 }) {
  return (
    <Group justify="space-between" align={order === 1 ? "flex-end" : "flex-start"} gap="xs">
      <Box flex="1 1 260px" miw={0} style={{ overflowWrap: "anywhere" }}>
        <Title order={order}>{title}</Title>
        {lead && (
          <Text c="dimmed" size="sm">
            {lead}
          </Text>
        )}
      </Box>
      {actions && (
        <Group gap="xs" align="flex-end">
          {actions}
        </Group>
      )}
    </Group>
  );
}

/** Links to the sections of a long page, by their titles' first words. */
export function Jumps({ to }: { to: (string | false)[] }) {
  const jump = (title: string) =>
    document.querySelector(`section[aria-label^="${title}"]`)?.scrollIntoView({ behavior: "smooth" });
  return (
    <Group gap="xs" style={{ columnGap: 14, rowGap: 2 }}>
      {to.map(
        (title) =>
          title && (
            <Anchor key={title} component="button" size="sm" onClick={() => jump(title)}>
              {title} ↓
            </Anchor>
          ),
      )}
    </Group>
  );
}

/** Tables beside a map that stays in view, or above it where there is no room. */
export function Workspace({ map, stacked, children }: { map: ReactNode; stacked?: boolean; children: ReactNode }) {
  return (
    <div className="workspace" data-stacked={stacked || undefined}>
      <Stack gap="md">{children}</Stack>
      <div className="workspace-map">{map}</div>
    </div>
  );
}
