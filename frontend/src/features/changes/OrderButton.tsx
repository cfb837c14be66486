import { Button, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useNavigate } from "react-router";

import type { Schemas } from "../../api/client";
import { showError } from "../../components/toasts";
import { useMay } from "../accounts/queries";
import { useAddress } from "../networks/context";
import { useDraftOrder } from "./queries";

export function OrderButton({ request, obstacle }: { request: Schemas["OrderIn"]; obstacle?: string | false }) {
  const address = useAddress();
  const navigate = useNavigate();
  const drafting = useMutation({
    mutationFn: useDraftOrder(),
    onSuccess: (order) => navigate(address(`changes/${order.id}`)),
    onError: showError,
  });
  if (!useMay("operator")) return null;
  return (
    <>
      <Button
        w="fit-content"
        disabled={!!obstacle}
        loading={drafting.isPending}
        onClick={() => drafting.mutate(request)}
      >
        Make a change order
      </Button>
      {obstacle && (
        <Text size="xs" c="dimmed">
          {obstacle}
        </Text>
      )}
    </>
  );
}
