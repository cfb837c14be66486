import { Button, Menu, Text } from "@mantine/core";
import { IconChevronDown } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";

import { showError } from "./toasts";

const FILES = [
  {
    kind: "simulated-model",
    name: "As simulated (.inp)",
    gives: "With the season, outages and tank levels. EPANET gives this page's figures over the days.",
  },
  {
    kind: "scenario-models",
    name: "Each scenario as simulated (.zip)",
    gives: "One .inp for each scenario. EPANET gives its pressures on the map and in the charts.",
  },
  {
    kind: "model",
    name: "Model with only these settings (.inp)",
    gives:
      "Your own file, to keep. It lacks the season and the outages in force, so its figures may differ from this page's.",
  },
  {
    kind: "study",
    name: "Study (.zip)",
    gives: "Goals, scenarios, model and settings, for the command line.",
  },
] as const;

export type ExportKind = (typeof FILES)[number]["kind"];

export function ExportMenu({ onExport }: { onExport: (kind: ExportKind) => Promise<void> }) {
  const exporting = useMutation({ mutationFn: onExport, onError: showError });
  return (
    <Menu position="bottom-end" width={320}>
      <Menu.Target>
        <Button variant="default" loading={exporting.isPending} rightSection={<IconChevronDown size={16} />}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {FILES.map(({ kind, name, gives }) => (
          <Menu.Item key={kind} onClick={() => exporting.mutate(kind)}>
            {name}
            <Text size="xs" c="dimmed">
              {gives}
            </Text>
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
