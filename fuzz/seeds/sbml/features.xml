<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model id="m" conversionFactor="k">
<listOfFunctionDefinitions><functionDefinition id="f"><math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>u</ci></bvar>
<piecewise><piece><ci>u</ci><apply><gt/><ci>u</ci><cn type="e-notation">1<sep/>-3</cn></apply></piece>
<otherwise><apply><root/><degree><cn type="rational">3<sep/>2</cn></degree><pi/></apply></otherwise></piecewise>
</lambda></math></functionDefinition></listOfFunctionDefinitions>
<listOfCompartments><compartment id="c" size="2" constant="false"/></listOfCompartments>
<listOfSpecies><species id="S" compartment="c" initialAmount="9" hasOnlySubstanceUnits="true"/>
<species id="I" compartment="c" initialConcentration="1" boundaryCondition="false"/></listOfSpecies>
<listOfParameters><parameter id="k" value="1"/><parameter id="p" constant="false"/></listOfParameters>
<listOfInitialAssignments><initialAssignment symbol="S"><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>8</cn></math></initialAssignment></listOfInitialAssignments>
<listOfRules><assignmentRule variable="p"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><ci>f</ci><ci>I</ci></apply></math></assignmentRule>
<rateRule variable="c"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><log/><logbase><cn>2</cn></logbase><ci>k</ci></apply></math></rateRule></listOfRules>
<listOfReactions><reaction id="r"><listOfReactants><speciesReference id="n" species="S" stoichiometry="1"/></listOfReactants>
<listOfProducts><speciesReference species="I" stoichiometry="2"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>b</ci><ci>S</ci><ci>p</ci></apply></math>
<listOfLocalParameters><localParameter id="b" value="0.1"/></listOfLocalParameters></kineticLaw></reaction></listOfReactions>
<listOfEvents><event id="e" useValuesFromTriggerTime="true"><trigger initialValue="false" persistent="true"><math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><geq/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><cn>1</cn></apply></math></trigger>
<listOfEventAssignments><eventAssignment variable="I"><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>0</cn></math></eventAssignment></listOfEventAssignments>
</event></listOfEvents></model></sbml>
