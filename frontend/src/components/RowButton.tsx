import { Button, type ButtonProps } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";

import { showError } from "./toasts";

type Props = ButtonProps & { label: string; of: string; onClick: () => unknown };

/** A small button in a table's row. It waits for its work, and shows what went wrong. */
export function RowButton({ label, of, onClick, ...button }: Props) {
  const work = useMutation({ mutationFn: async () => onClick(), onError: showError });
  return (
    <Button
      size="compact-sm"
      variant="default"
      flex="none"
      aria-label={`${label} ${of}`}
      loading={work.isPending}
      onClick={() => work.mutate()}
      {...button}
    >
      {label}
    </Button>
  );
}
