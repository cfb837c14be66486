import { Button, Menu, Text } from "@mantine/core";
import { IconChevronDown } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";

import { showError } from "./toasts";

export function ExportMenu({ onExport }: { onExport: (what: "model" | "study") => Promise<void> }) {
  const exporting = useMutation({ mutationFn: onExport, onError: showError });
  return (
    <Menu position="bottom-end" width={280}>
      <Menu.Target>
        <Button variant="default" loading={exporting.isPending} rightSection={<IconChevronDown size={16} />}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item onClick={() => exporting.mutate("model")}>
          Model (.inp)
          <Text size="xs" c="dimmed">
            Your own file with these settings. All other lines stay as they are.
          </Text>
        </Menu.Item>
        <Menu.Item onClick={() => exporting.mutate("study")}>
          Study (.zip)
          <Text size="xs" c="dimmed">
            Goals, scenarios, model and settings, for the command line.
          </Text>
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
