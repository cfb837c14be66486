import { Button, Group, Table, Text, VisuallyHidden } from "@mantine/core";
import { IconDownload } from "@tabler/icons-react";
import type { ReactNode } from "react";

import { type Cell, toCsv } from "../lib/csv";
import { saveFile } from "../lib/files";

export type Column<Row> = {
  header: string;
  /** Where two columns may have one header. */
  key?: string;
  hiddenHeader?: boolean;
  /** By default, the value. */
  cell?: (row: Row) => ReactNode;
  /** What the CSV file gets: one value, or several under their own headers. */
  value?: ((row: Row) => Cell) | Record<string, (row: Row) => Cell>;
  numeric?: boolean;
  oneLine?: boolean;
  wideOnly?: boolean;
};

type Props<Row> = {
  name: string;
  rows: Row[];
  columns: (Column<Row> | false | undefined)[];
  rowKey: (row: Row, index: number) => string | number;
  isSelected?: (row: Row) => boolean;
  footnote?: ReactNode;
  /** Where the file should hold more than the rows that are shown. */
  onExport?: () => void;
};

export function saveTable<Row>(name: string, rows: Row[], columns: Props<Row>["columns"]) {
  const fields = columns
    .filter((column) => !!column)
    .flatMap(({ header, value }) =>
      typeof value === "function" ? [[header, value] as const] : Object.entries(value ?? {}),
    );
  const lines = [fields.map(([header]) => header), ...rows.map((row) => fields.map(([, value]) => value(row)))];
  saveFile(new Blob([toCsv(lines)], { type: "text/csv" }), `${name.toLowerCase().replaceAll(" ", "-")}.csv`);
}

export function DataTable<Row>({ name, rows, columns: given, rowKey, isSelected, footnote, onExport }: Props<Row>) {
  const columns = given.filter((column) => !!column);

  const look = (column: Column<Row>) => ({
    ta: column.numeric ? ("right" as const) : undefined,
    visibleFrom: column.wideOnly ? "sm" : undefined,
  });
  return (
    <div>
      <div className="table-scroll" tabIndex={0} role="group" aria-label={`${name} table`}>
        <Table aria-label={name} horizontalSpacing="var(--cell-padding)" verticalSpacing={6}>
          <Table.Thead>
            <Table.Tr>
              {columns.map((column) => (
                <Table.Th key={column.key ?? column.header} {...look(column)}>
                  {column.hiddenHeader ? <VisuallyHidden>{column.header}</VisuallyHidden> : column.header}
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((row, index) => (
              <Table.Tr key={rowKey(row, index)} data-selected={isSelected?.(row) || undefined}>
                {columns.map(({ cell, value, ...column }) => (
                  <Table.Td
                    key={column.key ?? column.header}
                    {...look(column)}
                    className={column.numeric || column.oneLine ? "one-line" : undefined}
                  >
                    {cell ? cell(row) : typeof value === "function" && value(row)}
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </div>
      <Group justify="space-between" wrap="nowrap" align="flex-start" mt={6}>
        <Text size="xs" c="dimmed" component="div">
          {footnote}
        </Text>
        <Button
          variant="subtle"
          color="dark"
          size="compact-xs"
          flex="none"
          leftSection={<IconDownload size={13} />}
          aria-label={`Download ${name} as CSV`}
          onClick={onExport ?? (() => saveTable(name, rows, columns))}
        >
          CSV
        </Button>
      </Group>
    </div>
  );
}
