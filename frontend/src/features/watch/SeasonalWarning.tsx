export function SeasonalWarning() {
  return null;
}
