// Starts the simulator's page.

import { setUpChance } from "./chance/tab.js";
import { setUpComparing } from "./classroom/compare.js";
import { setUpConnection } from "./classroom/connection.js";
import { setUpLessons } from "./classroom/lessons.js";
import { setUpSharing } from "./classroom/share.js";
import { setUpPicker } from "./controls/picker.js";
import { setUpSolver } from "./controls/solver.js";
import { setUpValues } from "./controls/values.js";
import { keepScenario, setUpAddress } from "./core/address.js";
import { setUpAppearance } from "./core/appearance.js";
import { boot } from "./core/boot.js";
import { setUpLanguageSwitch } from "./core/language.js";
import { setUpData } from "./data/tab.js";
import { isEditing, resumeEditing, setUpEditor } from "./editor/editor.js";
import { setUpExplore } from "./explore/tab.js";
import { setUpAbout } from "./views/about.js";
import { setUpAnalysis } from "./views/analysis.js";
import { setUpEquations } from "./views/equations.js";
import { tell } from "./views/messages.js";
import { setUpPhase } from "./views/phase.js";
import { setUpPlot } from "./views/plot.js";
import { setUpTable } from "./views/table.js";
import { setUpTabs } from "./views/tabs.js";

setUpPlot(); // first, so that its request leaves before anything else hears of a change
setUpPicker();
setUpValues();
setUpSolver();
setUpTabs();
setUpTable();
setUpAnalysis();
setUpPhase();
setUpExplore();
setUpChance();
setUpData();
setUpEditor();
setUpEquations();
setUpAbout();
setUpComparing();
setUpLessons();
setUpSharing();
setUpConnection();
setUpAppearance();
setUpLanguageSwitch(keepScenario);
if (boot.problem) tell(boot.problem);
await setUpAddress({ isEditing, resumeEditing, tell });
