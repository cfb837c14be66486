import { ActionIcon, Menu, Text } from "@mantine/core";
import { IconDots } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";

import { FormDialog, NameDialog } from "./dialogs";

type Props = {
  noun: string;
  name: string;
  onCopy: (name: string) => Promise<unknown>;
  onRename: (name: string) => Promise<unknown>;
  onDelete: () => Promise<unknown>;
  children?: ReactNode;
};

/** Copies, renames or deletes a named set. */
export function SetMenu({ noun, name, onCopy, onRename, onDelete, children }: Props) {
  const [dialog, setDialog] = useState<"copy" | "rename" | "delete" | null>(null);
  const close = () => setDialog(null);
  return (
    <>
      <Menu position="bottom-end">
        <Menu.Target>
          <ActionIcon variant="default" size={36} aria-label={`More for this ${noun}`}>
            <IconDots size={18} />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Item onClick={() => setDialog("copy")}>Save as a new set…</Menu.Item>
          <Menu.Item onClick={() => setDialog("rename")}>Rename…</Menu.Item>
          {children}
          <Menu.Item color="red.9" onClick={() => setDialog("delete")}>
            Delete…
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
      {dialog === "copy" && <NameDialog title={`New ${noun}`} name="" onSave={onCopy} onClose={close} />}
      {dialog === "rename" && <NameDialog title={`Rename the ${noun}`} name={name} onSave={onRename} onClose={close} />}
      {dialog === "delete" && (
        <FormDialog title={`Delete ${name}?`} submitLabel="Delete" danger onSubmit={onDelete} onClose={close}>
          <Text size="sm">Past runs keep their own copy of it.</Text>
        </FormDialog>
      )}
    </>
  );
}
