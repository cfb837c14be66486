import { notifications } from "@mantine/notifications";

const closeButtonProps = { "aria-label": "Close" };

export function showError(error: Error) {
  notifications.show({ color: "red", message: error.message, autoClose: 12_000, closeButtonProps });
}

export function showDone(message: string) {
  notifications.show({ color: "gray", message, closeButtonProps });
}
